/* An axis of a plot: from values to pixels, with its ticks. */
#pragma once

#include "bench/lab/report/svg.h"

struct scale {
	double least, most;
	double step; /* Between ticks. */
	bool is_logarithmic;
	double from, to; /* The pixels of `least` and `most`. */
};

/* Linear, and widened to round numbers. */
struct scale scale_round(double least, double most, double from, double to);
double scale_pixel(const struct scale *scale, double value);

struct tick_text {
	char text[32];
};

/* 0.25, 1500, 20k or 1.5M. */
struct tick_text scale_tick_text(double value);

/* Each draws the ticks of a round scale, with grid lines across the frame. */
void scale_draw_x(FILE *out, const struct scale *scale, struct box frame);
void scale_draw_y(FILE *out, const struct scale *scale, struct box frame);

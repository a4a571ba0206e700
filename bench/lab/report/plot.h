/*
 * The three kinds of plot, each a whole SVG image. Every scheme is named beside its own mark, so a
 * plot of many needs no legend, and reads without colour.
 */
#pragma once

#include "bench/lab/results.h"

/* One cell in a plot. */
struct sample {
	const json_t *row;
	const char *series;
	size_t style; /* One for each series, and the same in every plot. */
	double x;     /* NAN if the series does not depend on the swept value. */
};

/* It has at least one sample. They are in order of style, and then of x. */
struct plot {
	const char *subtitle;
	const struct sample *samples;
	size_t count;
};

/* A line for each series. */
void plot_lines(FILE *out, const struct plot *plot, const struct measure *measure,
                struct variable swept);
/* These two take one sample for each series. */
void plot_bars(FILE *out, const struct plot *plot, const struct measure *measure);
void plot_hits_against_latency(FILE *out, const struct plot *plot);

/*
 * Draws ranks from a Zipf-Mandelbrot distribution, with no table, by Hörmann and Derflinger's
 * rejection-inversion. Rank r, from 0, has a weight of 1 / (r + 1 + plateau)^exponent.
 */
#pragma once

#include "lookup/base/random.h"

struct mandelbrot {
	double exponent, scale;
	double least_area, most_area;
	double sure; /* A point no further than this below its rank is never rejected. */
	uint32_t count;
};

struct mandelbrot mandelbrot_make(uint32_t count, double exponent, double plateau);
uint32_t mandelbrot_rank(const struct mandelbrot *law, struct random *random);

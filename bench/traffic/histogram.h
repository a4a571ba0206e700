/*
 * Counts values of any size, to within 1 part in 64, for percentiles. It starts zeroed, and belongs
 * to one thread.
 */
#pragma once

#include "lookup/base/units.h"

#define HISTOGRAM_PRECISION_BITS 6
#define HISTOGRAM_BINS ((64 - HISTOGRAM_PRECISION_BITS + 1) << HISTOGRAM_PRECISION_BITS)

struct histogram {
	uint64_t bins[HISTOGRAM_BINS];
};

static inline void histogram_add(struct histogram *histogram, uint64_t value)
{
	unsigned shift = 63 - HISTOGRAM_PRECISION_BITS -
	                 __builtin_clzll(value | 1U << HISTOGRAM_PRECISION_BITS);

	histogram->bins[(shift << HISTOGRAM_PRECISION_BITS) + (value >> shift)]++;
}

/* The least value that `share` of the values do not exceed, rounded up; 0 if there are none. */
uint64_t histogram_quantile(const struct histogram *histogram, double share);

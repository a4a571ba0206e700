#include "bench/traffic/histogram.h"

static uint64_t largest_in(unsigned bin)
{
	unsigned octave = bin >> HISTOGRAM_PRECISION_BITS;
	unsigned shift = octave > 0 ? octave - 1 : 0;

	return ((uint64_t)(bin - (shift << HISTOGRAM_PRECISION_BITS) + 1) << shift) - 1;
}

uint64_t histogram_quantile(const struct histogram *histogram, double share)
{
	uint64_t total = 0;
	uint64_t seen = 0;

	for (unsigned bin = 0; bin < HISTOGRAM_BINS; bin++)
		total += histogram->bins[bin];
	for (unsigned bin = 0; bin < HISTOGRAM_BINS; bin++) {
		seen += histogram->bins[bin];
		if (seen > 0 && (double)seen >= share * (double)total)
			return largest_in(bin);
	}
	return 0;
}

#include "bench/traffic/zipf.h"

#include <math.h>
#include <stdlib.h>

#include "lookup/base/memory.h"

#define BAND_SHARE 256

static uint32_t band_width(uint32_t first, uint32_t count)
{
	return RTE_MIN(RTE_MAX(first / BAND_SHARE, 1U), count - first);
}

/* By the midpoint rule, which is exact for one rank and within 2 in 100,000 for a wider band. */
static double band_weight(const struct zipf_band *band, double exponent)
{
	return band->width * pow(band->first + (band->width + 1) / 2.0, -exponent);
}

/* Vose's method. The shares average 1. The light queue from the front and the heavy from the back.
 */
static void pair_bands(struct zipf *zipf, double *shares)
{
	uint32_t count = zipf->band_count;
	uint32_t *queue = heap_zeroed(count * sizeof(*queue));
	uint32_t light = 0;
	uint32_t heavy = count;

	for (uint32_t i = 0; i < count; i++)
		queue[shares[i] < 1 ? light++ : --heavy] = i;
	for (light = 0; light < heavy && heavy < count; light++) {
		struct zipf_band *band = &zipf->bands[queue[light]];

		band->keep = (uint32_t)(shares[queue[light]] * UINT32_MAX);
		band->alias = queue[heavy];
		shares[band->alias] = fmax(shares[band->alias] + shares[queue[light]] - 1, 0);
		heavy += shares[band->alias] < 1;
	}
	free(queue);
}

void zipf_init(struct zipf *zipf, uint32_t count, double exponent)
{
	uint32_t band_count = 0;
	double total = 0;

	for (uint32_t first = 0; first < count; first += band_width(first, count))
		band_count++;
	*zipf = (struct zipf){heap_aligned(band_count * sizeof(*zipf->bands)), band_count};

	double *shares = heap_zeroed(band_count * sizeof(*shares));

	for (uint32_t i = 0, first = 0; i < band_count; first += zipf->bands[i++].width) {
		zipf->bands[i] = (struct zipf_band){first, band_width(first, count), .alias = i};
		shares[i] = band_weight(&zipf->bands[i], exponent);
		total += shares[i];
	}
	for (uint32_t i = 0; i < band_count; i++)
		shares[i] *= band_count / total;
	pair_bands(zipf, shares);
	free(shares);
}

void zipf_free(struct zipf *zipf)
{
	free(zipf->bands);
}

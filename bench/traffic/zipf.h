/*
 * Draws ranks from a Zipf distribution in constant time, from a table small enough to stay in the
 * CPU's cache. Any thread may draw; the caller owns the table.
 *
 * The first 512 ranks have their exact probabilities. Later ranks are grouped into bands, each at
 * most 1/256 as wide as its first rank, and share their band's probability evenly.
 */
#pragma once

#include "lookup/base/units.h"

/* One column of Walker's alias table: its own band, or else another. */
struct zipf_band {
	uint32_t first, width;
	uint32_t keep; /* The chance of staying in this band, out of 2^32. */
	uint32_t alias;
};

struct zipf {
	struct zipf_band *bands;
	uint32_t band_count;
};

/* Rank r, from 0 to count - 1, has a weight of 1 / (r + 1)^exponent. `count` is at least 1. */
void zipf_init(struct zipf *zipf, uint32_t count, double exponent);
/* Accepts a zeroed table. */
void zipf_free(struct zipf *zipf);

/* Each argument is 64 independent uniform bits. */
static inline uint32_t zipf_rank(const struct zipf *zipf, uint64_t for_band, uint64_t within)
{
	uint32_t column = scale32((uint32_t)(for_band >> 32), zipf->band_count);
	uint32_t alias = zipf->bands[column].alias;
	/* A mask, as a branch here could not be predicted. */
	uint32_t stays = -(uint32_t)((uint32_t)for_band < zipf->bands[column].keep);
	const struct zipf_band *band = &zipf->bands[(column & stays) | (alias & ~stays)];

	return band->first + (uint32_t)((unsigned __int128)within * band->width >> 64);
}

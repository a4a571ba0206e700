/*
 * One worker's request counts for one period, in fixed memory.
 *
 * Counts are exact while the names fit. After that, a name that finds its cell full is counted in
 * the cell's count-min sketch, and takes the place of the cell's coldest name once it is estimated
 * to be hotter. So the cells end up holding the heavy hitters, and a count costs two adjacent
 * lines.
 *
 * The worker owns a tally while it is published; the control thread, a grace period after that.
 */
#pragma once

#include <emmintrin.h>

#include "cache/backlog.h"
#include "cache/distinct.h"

#define TALLY_WAYS 8
/* How many cells a name may try while counts are exact. They are then at most half full. */
#define TALLY_REACH 8
#define TALLY_SKETCH_ROWS 3
#define TALLY_SKETCH_WIDTH 10

struct tally_cell {
	uint32_t keys[TALLY_WAYS]; /* 0 for an empty place. */
	uint32_t counts[TALLY_WAYS];
	uint16_t sketch[TALLY_SKETCH_ROWS][TALLY_SKETCH_WIDTH];
	uint32_t sketched; /* The requests that the sketch holds. */
};

/* A key may stand in two cells, or in two workers' tallies. Its counts add. */
struct tally {
	struct tally_cell *cells;
	uint32_t cell_count;
	uint32_t names, exact_names;
	bool overflowed;
	uint64_t requests;
	struct backlog backlog;
	struct region region;
	struct distinct unlisted; /* Every key that has been in a sketch. */
};

/* What popularity knows a name by: 32 bits of its hash, never 0. */
static inline uint32_t popularity_key(uint64_t name_hash)
{
	return (uint32_t)(name_hash >> 32) | (name_hash >> 32 == 0);
}

/* One bit for each of eight aligned keys that equals `key`. */
static inline unsigned match_keys(const uint32_t *keys, uint32_t key)
{
	__m128i wanted = _mm_set1_epi32((int)key);
	__m128i low = _mm_cmpeq_epi32(_mm_load_si128((const __m128i *)keys), wanted);
	__m128i high = _mm_cmpeq_epi32(_mm_load_si128((const __m128i *)keys + 1), wanted);

	return _mm_movemask_epi8(_mm_packs_epi16(_mm_packs_epi32(low, high), _mm_setzero_si128()));
}

bool tally_init(struct tally *tally, size_t exact_names, struct placement placement);
void tally_free(struct tally *tally);
void tally_clear(struct tally *tally);

/* Counts what tally_note has left waiting. */
void tally_settle(struct tally *tally);

void tally_count_part(struct tally *tally, const uint32_t *keys, unsigned count);
void tally_count_unlisted(struct tally *tally, struct tally_cell *home, uint32_t key);

static inline struct tally_cell *tally_home(const struct tally *tally, uint32_t key)
{
	return &tally->cells[scale32(key, tally->cell_count)];
}

static inline void tally_count(struct tally *tally, uint32_t key)
{
	struct tally_cell *home = tally_home(tally, key);
	unsigned matches = match_keys(home->keys, key);

	tally->requests++;
	if (matches) {
		uint32_t *count = &home->counts[__builtin_ctz(matches)];

		*count += *count < UINT32_MAX;
	} else {
		tally_count_unlisted(tally, home, key);
	}
}

/* As tally_count, but perhaps not before tally_settle. */
static inline void tally_note(struct tally *tally, uint32_t key)
{
	const uint32_t *due;

	if (!tally->backlog.parts)
		tally_count(tally, key);
	else if ((due = backlog_put(&tally->backlog, key)))
		tally_count_part(tally, due, BACKLOG_KEYS);
}

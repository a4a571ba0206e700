#include "cache/tally.h"

#include <smmintrin.h>
#include <string.h>

/* With this many requests in a sketch, its counters are half full on average. */
#define SKETCH_LIMIT (TALLY_SKETCH_WIDTH * (UINT16_MAX / 2))

_Static_assert(sizeof(struct tally_cell) == 2 * CACHE_LINE, "a line of names, and one of sketch");

static size_t cells_size(const struct tally *tally)
{
	return ((size_t)tally->cell_count + TALLY_REACH - 1) * sizeof(struct tally_cell);
}

bool tally_init(struct tally *tally, size_t exact_names, struct placement placement)
{
	*tally = (struct tally){.cell_count = exact_names / (TALLY_WAYS / 2) + 1,
	                        .exact_names = exact_names};
	if (!region_reserve(&tally->region, cells_size(tally), placement))
		return false;
	tally->cells = tally->region.base;
	return backlog_init(&tally->backlog, cells_size(tally), placement);
}

void tally_free(struct tally *tally)
{
	backlog_free(&tally->backlog);
	region_release(&tally->region);
}

void tally_clear(struct tally *tally)
{
	if (tally->requests > 0)
		memset(tally->cells, 0, cells_size(tally));
	tally->unlisted = (struct distinct){0};
	tally->names = tally->requests = 0;
	tally->overflowed = false;
}

/* Adds to a key's counters, which saturate, and returns the least of them. */
static uint32_t sketch_add(struct tally_cell *cell, uint32_t key, int64_t amount)
{
	uint64_t bits = key * UINT64_C(0x9e3779b97f4a7c15);
	uint32_t least = UINT16_MAX;

	for (unsigned row = 0; row < TALLY_SKETCH_ROWS; row++, bits <<= 10) {
		uint16_t *counter = &cell->sketch[row][scale32(bits >> 32, TALLY_SKETCH_WIDTH)];
		int64_t sum = *counter + amount;

		*counter = sum < UINT16_MAX ? (uint16_t)sum : UINT16_MAX;
		least = *counter < least ? *counter : least;
	}
	cell->sketched += (uint32_t)amount;
	return least;
}

/* Once all its counters saturate, a sketch tells no name from another, so it forgets half first. */
static void sketch_halve(struct tally_cell *cell)
{
	for (unsigned row = 0; row < TALLY_SKETCH_ROWS; row++)
		for (unsigned column = 0; column < TALLY_SKETCH_WIDTH; column++)
			cell->sketch[row][column] /= 2;
	cell->sketched /= 2;
}

static uint32_t coldest_count(const struct tally_cell *cell)
{
	const __m128i *counts = (const __m128i *)cell->counts;
	__m128i least = _mm_min_epu32(_mm_load_si128(counts), _mm_load_si128(counts + 1));

	least = _mm_min_epu32(least, _mm_shuffle_epi32(least, _MM_SHUFFLE(1, 0, 3, 2)));
	least = _mm_min_epu32(least, _mm_shuffle_epi32(least, _MM_SHUFFLE(2, 3, 0, 1)));
	return _mm_cvtsi128_si32(least);
}

static void count_in_sketch(struct tally *tally, struct tally_cell *cell, uint32_t key)
{
	if (unlikely(cell->sketched > SKETCH_LIMIT))
		sketch_halve(cell);

	uint32_t least = sketch_add(cell, key, 1);
	/* Count-mean-min: take away what the cell's other names put in a counter, on average. */
	int64_t estimate = least - ((int64_t)cell->sketched - least) / (TALLY_SKETCH_WIDTH - 1);
	uint32_t coldest = coldest_count(cell);

	tally->overflowed = true;
	distinct_add(&tally->unlisted, key);
	if (likely(estimate <= coldest))
		return;

	unsigned way = __builtin_ctz(match_keys(cell->counts, coldest));

	estimate = RTE_MIN(estimate, least);
	sketch_add(cell, key, -estimate);
	sketch_add(cell, cell->keys[way], coldest);
	distinct_add(&tally->unlisted, cell->keys[way]);
	cell->keys[way] = key;
	cell->counts[way] = (uint32_t)estimate;
}

void tally_count_unlisted(struct tally *tally, struct tally_cell *home, uint32_t key)
{
	unsigned reach = tally->names <= tally->exact_names ? TALLY_REACH : 1;

	for (struct tally_cell *cell = home; cell < home + reach; cell++) {
		/* Places fill in order, so the key comes before any empty one. */
		unsigned places = match_keys(cell->keys, key) | match_keys(cell->keys, 0);

		if (places) {
			unsigned way = __builtin_ctz(places);

			tally->names += cell->keys[way] == 0;
			cell->keys[way] = key;
			cell->counts[way]++;
			return;
		}
	}
	count_in_sketch(tally, home, key);
}

void tally_count_part(struct tally *tally, const uint32_t *keys, unsigned count)
{
	for (unsigned i = 0; i < count; i++) {
		prefetch(tally_home(tally, keys[i]));
		if (tally->overflowed)
			prefetch(tally_home(tally, keys[i])->sketch);
	}
	for (unsigned i = 0; i < count; i++)
		tally_count(tally, keys[i]);
}

void tally_settle(struct tally *tally)
{
	struct backlog *backlog = &tally->backlog;

	for (uint32_t part = 0; part < backlog->parts; part++) {
		tally_count_part(tally, backlog->keys[part], backlog->counts[part]);
		backlog->counts[part] = 0;
	}
}

#include "cache/frequency.h"

#define FEWEST_LINES ((size_t)128)
#define SHORTEST_WINDOW ((size_t)512)
#define WINDOW_PER_ENTRY 16

bool frequencies_init(struct frequencies *frequencies, size_t entries, struct placement placement)
{
	*frequencies = (struct frequencies){
		.line_count = RTE_MAX(entries / 2, FEWEST_LINES),
		.window = RTE_MAX(WINDOW_PER_ENTRY * entries, SHORTEST_WINDOW)};
	if (!region_reserve(&frequencies->region,
	                    frequencies->line_count * sizeof(struct frequency_line), placement))
		return false;
	region_touch(&frequencies->region, SIZE_MAX);
	frequencies->lines = frequencies->region.base;
	return backlog_init(&frequencies->backlog, frequencies->region.size, placement);
}

void frequencies_free(struct frequencies *frequencies)
{
	backlog_free(&frequencies->backlog);
	region_release(&frequencies->region);
}

static void fade(struct frequencies *frequencies)
{
	struct frequency_line *line = &frequencies->lines[frequencies->next_to_fade];

	for (size_t i = 0; i < RTE_DIM(line->words); i++)
		line->words[i] = line->words[i] >> 1 & UINT64_C(0x7777777777777777);
	frequencies->debt -= frequencies->window;
	frequencies->next_to_fade = (frequencies->next_to_fade + 1) % frequencies->line_count;
	prefetch(&frequencies->lines[frequencies->next_to_fade]);
}

/* Where a name's counters are in its line, and the least of them. */
struct counters {
	uint64_t *words[FREQUENCY_ROWS];
	unsigned shifts[FREQUENCY_ROWS], counts[FREQUENCY_ROWS];
	unsigned least;
};

/* A row has 32 counters in two words. */
static inline struct counters counters_of(const struct frequencies *frequencies, uint64_t hash)
{
	struct frequency_line *line = frequency_line(frequencies, hash);
	uint64_t bits = (hash >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - 5 * FREQUENCY_ROWS);
	struct counters counters = {.least = FREQUENCY_MOST};

#pragma GCC unroll 4
	for (size_t row = 0; row < FREQUENCY_ROWS; row++, bits >>= 5) {
		counters.words[row] = &line->words[2 * row + (bits >> 4 & 1)];
		counters.shifts[row] = 4 * (bits & 15);
		counters.counts[row] =
			*counters.words[row] >> counters.shifts[row] & FREQUENCY_MOST;
		counters.least = RTE_MIN(counters.least, counters.counts[row]);
	}
	return counters;
}

unsigned frequency_of(const struct frequencies *frequencies, uint64_t hash)
{
	return counters_of(frequencies, hash).least;
}

/* Only the least of its counters rise, which keeps names that share the others apart. */
static inline void count(struct frequencies *frequencies, uint64_t hash)
{
	const struct counters counters = counters_of(frequencies, hash);
	unsigned rising = counters.least + (counters.least == FREQUENCY_MOST);

#pragma GCC unroll 4
	for (size_t row = 0; row < FREQUENCY_ROWS; row++)
		*counters.words[row] += (uint64_t)(counters.counts[row] == rising)
		                        << counters.shifts[row];
}

static inline void age(struct frequencies *frequencies, uint64_t requests)
{
	frequencies->debt += requests * frequencies->line_count;
	while (unlikely(frequencies->debt >= frequencies->window))
		fade(frequencies);
}

void frequency_count(struct frequencies *frequencies, uint64_t hash)
{
	count(frequencies, hash);
	age(frequencies, 1);
}

void frequency_count_part(struct frequencies *frequencies, const uint32_t keys[BACKLOG_KEYS])
{
	for (unsigned i = 0; i < BACKLOG_KEYS; i++)
		prefetch(frequency_line(frequencies, (uint64_t)keys[i] << 32));
	for (unsigned i = 0; i < BACKLOG_KEYS; i++)
		count(frequencies, (uint64_t)keys[i] << 32);
	age(frequencies, BACKLOG_KEYS);
}

/*
 * How often each name has been asked for of late: a count-min sketch of 4-bit counters that fade,
 * as in TinyLFU (Einziger, Friedman and Manes). A name's counters share one cache line. It belongs
 * to one worker.
 *
 * Every counter is halved once in a window of requests, a line at a time, so there is no pause.
 */
#pragma once

#include "lookup/base/memory.h"

#define FREQUENCY_ROWS 4
#define FREQUENCY_MOST 15

struct frequency_line {
	uint64_t words[2 * FREQUENCY_ROWS];
};

struct frequencies {
	struct frequency_line *lines; /* NULL if the scheme has no use for them. */
	uint32_t line_count, next_to_fade;
	uint32_t window;
	uint64_t debt; /* Each request owes line_count / window of a line's fading. */
	struct region region;
};

/* For a store of that many entries. */
bool frequencies_init(struct frequencies *frequencies, size_t entries, struct placement placement);
/* Accepts a zeroed sketch. */
void frequencies_free(struct frequencies *frequencies);
void frequencies_fade(struct frequencies *frequencies);

static inline struct frequency_line *frequency_line(const struct frequencies *frequencies,
                                                    uint64_t hash)
{
	return &frequencies->lines[scale32((uint32_t)(hash >> 32), frequencies->line_count)];
}

/* A row has 32 counters in two words. The hash's low bits pick one, as they differ least by worker.
 */
static inline unsigned frequency_word(uint64_t hash, unsigned row)
{
	return 2 * row + (hash >> (5 * row + 4) & 1);
}

static inline unsigned frequency_shift(uint64_t hash, unsigned row)
{
	return 4 * (hash >> 5 * row & 15);
}

static inline unsigned frequency_of(const struct frequencies *frequencies, uint64_t hash)
{
	const struct frequency_line *line = frequency_line(frequencies, hash);
	unsigned least = FREQUENCY_MOST;

	for (unsigned row = 0; row < FREQUENCY_ROWS; row++) {
		unsigned count =
			line->words[frequency_word(hash, row)] >> frequency_shift(hash, row) &
			FREQUENCY_MOST;

		least = count < least ? count : least;
	}
	return least;
}

/* Only the least of its counters rise, which keeps names that share the others apart. */
static inline void frequency_count(struct frequencies *frequencies, uint64_t hash)
{
	struct frequency_line *line = frequency_line(frequencies, hash);
	unsigned least = frequency_of(frequencies, hash);

	for (unsigned row = 0; row < FREQUENCY_ROWS && least < FREQUENCY_MOST; row++) {
		uint64_t *word = &line->words[frequency_word(hash, row)];

		*word += (uint64_t)((*word >> frequency_shift(hash, row) & FREQUENCY_MOST) == least)
		         << frequency_shift(hash, row);
	}
	frequencies->debt += frequencies->line_count;
	if (unlikely(frequencies->debt >= frequencies->window))
		frequencies_fade(frequencies);
}

/*
 * How often each name has been asked for of late: a count-min sketch of 4-bit counters that fade,
 * as in TinyLFU (Einziger, Friedman and Manes). A name's counters share one cache line. It belongs
 * to one worker, and knows a name by 32 bits of its hash.
 *
 * Every counter is halved once in a window of requests, a line at a time, so there is no pause.
 */
#pragma once

#include "cache/backlog.h"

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
	struct backlog backlog;
	struct region region;
};

/* For a store of that many entries. */
bool frequencies_init(struct frequencies *frequencies, size_t entries, struct placement placement);
/* Accepts a zeroed sketch. */
void frequencies_free(struct frequencies *frequencies);

unsigned frequency_of(const struct frequencies *frequencies, uint64_t hash);
void frequency_count(struct frequencies *frequencies, uint64_t hash);
void frequency_count_part(struct frequencies *frequencies, const uint32_t keys[BACKLOG_KEYS]);

static inline struct frequency_line *frequency_line(const struct frequencies *frequencies,
                                                    uint64_t hash)
{
	return &frequencies->lines[scale32((uint32_t)(hash >> 32), frequencies->line_count)];
}

/* For a request on which no admission waits. It is counted within about a five-hundredth of a
 * window.
 */
static inline void frequency_note(struct frequencies *frequencies, uint64_t hash)
{
	const uint32_t *due;

	if (!frequencies->backlog.parts)
		frequency_count(frequencies, hash);
	else if ((due = backlog_put(&frequencies->backlog, (uint32_t)(hash >> 32))))
		frequency_count_part(frequencies, due);
}

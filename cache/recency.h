/*
 * Blocks of an arena in order of use: exact LRU, as a log rather than a linked list. It belongs to
 * one worker.
 *
 * Using a block appends it to the log and clears one bit for its old place. A list would write to
 * two neighbours, each on a cold page, and would reveal its victims only one cache miss at a time.
 * When the log nears its end, its older half is closed up a few places at a time, in order.
 */
#pragma once

#include "lookup/base/arena.h"

#define RECENCY_APPENDS_PER_STEP 32

/* Places are counted from the start of time, and wrap. */
struct recency {
	uint32_t *refs;
	uint64_t *live; /* One bit a place. */
	uint32_t mask;
	uint32_t head, tail; /* All that is live lies in [head, tail). */
	/* While closing up: [head, unread) is still to move, and [unread, packed) is empty. */
	uint32_t unread, packed;
	bool is_closing_up;
	uint8_t *first_place;
	struct region region;
	/*
	 * Places that blocks have left, whose bits are still set. Each bit is a cache miss, and in
	 * a loop of their own the misses overlap.
	 */
	uint32_t left_count;
	uint32_t left[RECENCY_APPENDS_PER_STEP];
};

/* Each block keeps its place, a uint32_t that only this module touches, at `place_offset`. */
bool recency_init(struct recency *recency, size_t capacity, const struct arena *arena,
                  size_t place_offset, struct placement placement);
void recency_free(struct recency *recency);

/* The least recently used block, or 0. */
uint32_t recency_oldest(struct recency *recency);
/* Gives up to `count` of them, oldest first, and returns how many. It does not look far. */
unsigned recency_peek(struct recency *recency, uint32_t *refs, unsigned count);

void recency_make_room(struct recency *recency);

static inline uint32_t *recency_place(const struct recency *recency, uint32_t ref)
{
	return (uint32_t *)(recency->first_place + ref * CACHE_LINE);
}

static inline uint64_t *recency_word(const struct recency *recency, uint32_t place)
{
	return &recency->live[(place & recency->mask) / 64];
}

static inline void recency_put(struct recency *recency, uint32_t ref, uint32_t place)
{
	recency->refs[place & recency->mask] = ref;
	*recency_word(recency, place) |= UINT64_C(1) << place % 64;
	*recency_place(recency, ref) = place;
}

/* The block becomes the most recently used. It is not in the log. */
static inline void recency_append(struct recency *recency, uint32_t ref)
{
	recency_put(recency, ref, recency->tail);
	if (unlikely(++recency->tail % RECENCY_APPENDS_PER_STEP == 0))
		recency_make_room(recency);
}

static inline void recency_remove(struct recency *recency, uint32_t ref)
{
	uint32_t place = *recency_place(recency, ref);

	*recency_word(recency, place) &= ~(UINT64_C(1) << place % 64);
}

/* The block, which is in the log, becomes the most recently used. */
static inline void recency_renew(struct recency *recency, uint32_t ref)
{
	recency->left[recency->left_count++] = *recency_place(recency, ref);
	recency_append(recency, ref);
}

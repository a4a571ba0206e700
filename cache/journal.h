/*
 * What has entered and left one worker's store, or what its scheme has sampled, on its way to the
 * control thread: a ring with one writer and one reader. When it is full, words are lost, and the
 * reader is told that some were.
 */
#pragma once

#include <rte_ring.h>

#include "lookup/base/memory.h"

struct journal {
	struct rte_ring *ring; /* NULL if the scheme has no use for it. */
	uint64_t lost;
	/* The worker sets it as it calls the control thread, which clears it when it stops looking.
	 */
	bool is_watched;
};

/* A change is a directory_key, and whether the Data came or went. */
static inline uint64_t journal_change(uint64_t key, bool is_placed)
{
	return key << 1 | is_placed;
}

/* Returns whether the control thread is to be called. */
static inline bool journal_write(struct journal *journal, uint64_t change)
{
	if (unlikely(rte_ring_sp_enqueue_elem(journal->ring, &change, sizeof(change)) != 0))
		RELAXED_ADD(journal->lost, 1);
	if (likely(RELAXED_LOAD(journal->is_watched)))
		return false;
	RELAXED_STORE(journal->is_watched, true);
	return true;
}

static inline unsigned journal_read(struct journal *journal, uint64_t *changes, unsigned room)
{
	return rte_ring_sc_dequeue_burst_elem(journal->ring, changes, sizeof(*changes), room, NULL);
}

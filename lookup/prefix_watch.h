/*
 * Which prefixes a worker's CanBePrefix Interests wait on, as a counting filter. Data goes to the
 * worker that owns its name; this tells it when another must see it first.
 *
 * The owner writes, and every worker reads. An Interest is counted before it is sent, and Data is
 * checked after it is received, so the trip upstream orders the two and plain accesses suffice.
 */
#pragma once

#include "lookup/base/units.h"

#define PREFIX_WATCH_DEPTHS 64

struct prefix_watch {
	uint64_t depths; /* Bit d: a prefix of d components is watched. The last bit: or of more. */
	uint32_t *cells;
	uint32_t cell_count;
	uint32_t count_at_depth[PREFIX_WATCH_DEPTHS] __rte_cache_aligned;
};

static inline unsigned prefix_watch_level(unsigned depth)
{
	return depth < PREFIX_WATCH_DEPTHS ? depth : PREFIX_WATCH_DEPTHS - 1;
}

static inline uint32_t *prefix_watch_cell(const struct prefix_watch *watch, uint64_t hash)
{
	return &watch->cells[scale32((uint32_t)(hash >> 32), watch->cell_count)];
}

/* `change` is 1 when an Interest starts to wait, and -1 when it stops. */
static inline void prefix_watch_count(struct prefix_watch *watch, uint64_t hash, unsigned depth,
                                      int change)
{
	unsigned level = prefix_watch_level(depth);
	uint32_t *cell = prefix_watch_cell(watch, hash);
	bool was_watched = watch->count_at_depth[level] > 0;

	RELAXED_ADD(*cell, change);
	watch->count_at_depth[level] += change;
	if (was_watched != (watch->count_at_depth[level] > 0))
		RELAXED_STORE(watch->depths, watch->depths ^ UINT64_C(1) << level);
}

/* Never false for a watched prefix. */
static inline bool prefix_watch_may_have(const struct prefix_watch *watch, uint64_t hash)
{
	return RELAXED_LOAD(*prefix_watch_cell(watch, hash)) > 0;
}

/*
 * An eviction policy other than LRU, which the store has inline. It orders one shard's unpinned
 * entries, and owns their `place`, `uses` and `in_main`. Only that shard's worker calls it, and
 * only `init` allocates.
 */
#pragma once

#include "cache/store.h"

struct policy_plan {
	const struct arena *arena;
	size_t entries;
	uint64_t seed;
	struct placement placement;
};

/* The first argument of each is the policy's state, which starts zeroed. */
struct eviction_policy {
	size_t state_size;
	bool (*init)(void *state, const struct policy_plan *plan);
	/* Also follows an `init` that failed. */
	void (*free)(void *state);

	/* Optional: a use of a key that the policy does not hold, as it is absent or pinned. */
	void (*count)(void *state, uint64_t hash);
	/* Optional: announces the next `add`, before room is made. That `add` may never come. */
	void (*offer)(void *state, uint64_t hash);
	void (*add)(void *state, uint32_t ref);
	/* Optional. */
	void (*hit)(void *state, struct stored *stored);
	void (*remove)(void *state, uint32_t ref, bool is_evicted);

	/*
	 * The entry that the store removes next, or 0 if there is none. If the room is for what was
	 * offered, 0 may also mean that the offer is worth less than all that is held.
	 */
	uint32_t (*choose)(void *state, bool is_for_offer);
	/* Guesses up to `count` of the next choices, without changing them, and returns how many.
	 */
	unsigned (*peek)(void *state, uint32_t *refs, unsigned count);
};

extern const struct eviction_policy fifo_policy, random_policy, plfu_policy, s3_fifo_policy;

/* NULL for LRU. */
extern const struct eviction_policy *const eviction_policies[EVICTIONS];

static inline struct stored *policy_entry(const struct arena *arena, uint32_t ref)
{
	return arena_at(arena, ref);
}

static inline bool policy_log_init(struct recency *log, const struct policy_plan *plan)
{
	return recency_init(log, plan->entries, plan->arena, offsetof(struct stored, place),
	                    plan->placement);
}

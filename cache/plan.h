/*
 * What the `plan` scheme's workers and its control logic (control/plan) have in common.
 *
 * Copies are planned for *runs*: up to PLAN_RUN consecutive segments of an object, or a name with
 * no segment. Workers sample their consumers' requests into their journals. They read the plan as
 * their station's `shared` scores: from a run's key, or a hash range's, to its nearest holder plus
 * one.
 */
#pragma once

#include "cache/chart.h"
#include "cache/scores.h"
#include "lookup/name.h"

#define PLAN_RUN 256
#define PLAN_RANGES 1024

struct run {
	uint32_t key;
	uint8_t place; /* Of the name in it. */
};

static inline struct run plan_run(struct name name)
{
	struct name object = name_object(name);
	uint64_t segment = 0;
	struct tlv last;

	if (object.size < name.size &&
	    tlv_read(name.bytes + object.size, name.bytes + name.size, &last))
		tlv_integer(&last, &segment);
	return (struct run){popularity_key(mix64(name_stable_hash(object) + segment / PLAN_RUN)),
	                    segment % PLAN_RUN};
}

static inline uint32_t plan_range_key(unsigned range)
{
	return popularity_key(mix64(range + 1));
}

/* NO_NODE if the plan has no such key. */
static inline unsigned plan_holder(const struct scores *plan, uint32_t key)
{
	return (uint16_t)((int)scores_get(plan, key) - 1);
}

/* Some requests, as one word of a journal. */
struct sighting {
	uint64_t key : 32, origin : 10, place : 8, weight : 14;
};

#define SIGHTING_MOST_WEIGHT ((1U << 14) - 1)

_Static_assert(sizeof(struct sighting) == sizeof(uint64_t) && MAX_NODES <= 1 << 10, "it fits");

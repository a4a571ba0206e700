/*
 * A table from names, by popularity_key, to numbers. The control thread writes it. Workers may read
 * it meanwhile, since a name never moves or leaves.
 */
#pragma once

#include "cache/tally.h"

/* A name leaves the table when its score fades below this. */
#define SCORE_FLOOR 0.001F
#define SCORES_REACH 16

struct score_bucket {
	uint32_t keys[TALLY_WAYS];
	float scores[TALLY_WAYS];
};

struct scores {
	struct score_bucket *buckets;
	uint32_t bucket_count;
	uint32_t listed;
	/* Over every name requested, listed or not: the mean is PePC's dynamic threshold. */
	float mean, top;
	double names;
	struct region region;
};

struct scored {
	uint32_t key;
	float score;
};

/* An empty table with room for that many names, or NULL if memory is short. */
struct scores *scores_create(size_t names);
/* The scores before any period has closed: every one is 0. */
struct scores *scores_empty(void);
void scores_free(struct scores *scores);
/* The same, for rcu_defer. */
void scores_release(void *owner, void *scores);

/* The table has room for the name. */
void scores_add(struct scores *scores, uint32_t key, float amount);
void scores_set(struct scores *scores, uint32_t key, float score);

static inline size_t scores_room(const struct scores *scores)
{
	return (size_t)scores->bucket_count * (TALLY_WAYS / 2);
}

/* Steps through the names: `for (size_t at = 0; scores_next(scores, &at, &each);)`. */
static inline bool scores_next(const struct scores *scores, size_t *place, struct scored *each)
{
	size_t end = ((size_t)scores->bucket_count + SCORES_REACH - 1) * TALLY_WAYS;

	/* A bucket fills in order. */
	for (; *place < end; *place = (*place | (TALLY_WAYS - 1)) + 1) {
		const struct score_bucket *bucket = &scores->buckets[*place / TALLY_WAYS];

		if (bucket->keys[*place % TALLY_WAYS]) {
			*each = (struct scored){bucket->keys[*place % TALLY_WAYS],
			                        bucket->scores[*place % TALLY_WAYS]};
			++*place;
			return true;
		}
	}
	return false;
}

static inline struct score_bucket *scores_home(const struct scores *scores, uint32_t key)
{
	return &scores->buckets[scale32(key, scores->bucket_count)];
}

static inline float scores_get(const struct scores *scores, uint32_t key)
{
	const struct score_bucket *bucket = scores_home(scores, key);

	for (unsigned step = 0; step < SCORES_REACH; step++, bucket++) {
		unsigned matches = match_keys(bucket->keys, key);

		if (matches)
			return bucket->scores[__builtin_ctz(matches)];
		if (likely(!bucket->keys[TALLY_WAYS - 1]))
			break;
	}
	return 0;
}

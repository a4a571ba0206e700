/*
 * Popularity scores: an exponentially weighted average of each period's request counts (thesis
 * equations 6.1 and 6.2). The control thread makes a new table of scores at the end of each period.
 * Workers read it, and it never changes.
 */
#pragma once

#include "cache/tally.h"

/* A name leaves the table when its score fades below this. */
#define SCORE_FLOOR 0.001F
#define SCORES_REACH 16
/* The most periods for which names that overflowed still count towards the mean. */
#define POPULARITY_MEMORY 8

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

/* What the control thread carries from one period to the next. It starts zeroed but for `limit`. */
struct popularity {
	size_t limit; /* The most names listed. The hottest stay. */
	double total; /* The sum of all scores. */
	uint64_t period, inexact_until;
	struct distinct unlisted[POPULARITY_MEMORY];
};

/* The scores before any period has closed: every one is 0. */
struct scores *scores_empty(void);
void scores_free(struct scores *scores);

/*
 * Returns lambda * last + (1 - lambda) * counts, which the caller owns, or NULL if there is no
 * memory for it.
 */
struct scores *popularity_close_period(struct popularity *popularity, const struct scores *last,
                                       struct tally *const *tallies, size_t tally_count,
                                       double lambda);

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

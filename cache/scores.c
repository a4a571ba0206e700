#include "cache/scores.h"

#include <stdlib.h>

struct scores *scores_create(size_t names)
{
	struct scores *scores = heap_zeroed(sizeof(*scores));

	scores->bucket_count = names / (TALLY_WAYS / 2) + 1;
	if (!region_reserve(&scores->region,
	                    ((size_t)scores->bucket_count + SCORES_REACH - 1) * CACHE_LINE,
	                    (struct placement){0})) {
		free(scores);
		return NULL;
	}
	scores->buckets = scores->region.base;
	return scores;
}

struct scores *scores_empty(void)
{
	return scores_create(0);
}

void scores_free(struct scores *scores)
{
	if (scores)
		region_release(&scores->region);
	free(scores);
}

void scores_release(void *owner __rte_unused, void *scores)
{
	scores_free(scores);
}

/* The table is at most half full, so a key finds no place only against astronomical odds. */
static inline void update(struct scores *scores, uint32_t key, float kept, float amount)
{
	struct score_bucket *bucket = scores_home(scores, key);

	for (unsigned step = 0; step < SCORES_REACH; step++, bucket++) {
		unsigned places = match_keys(bucket->keys, key) | match_keys(bucket->keys, 0);

		if (places) {
			unsigned way = __builtin_ctz(places);
			float score = kept * bucket->scores[way] + amount;

			scores->listed += bucket->keys[way] == 0;
			/* A reader that sees the key before the score reads 0, as it did before. */
			RELAXED_STORE(bucket->keys[way], key);
			__atomic_store(&bucket->scores[way], &score, __ATOMIC_RELAXED);
			return;
		}
	}
}

void scores_add(struct scores *scores, uint32_t key, float amount)
{
	update(scores, key, 1, amount);
}

void scores_set(struct scores *scores, uint32_t key, float score)
{
	update(scores, key, 0, score);
}

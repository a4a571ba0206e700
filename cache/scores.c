#include "cache/scores.h"

#include <stdlib.h>
#include <string.h>

/* A positive float's top bits rise with its value: 8 grades for each doubling. */
#define GRADE_SHIFT 20
#define GRADES (1 << (31 - GRADE_SHIFT))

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

static uint32_t grade_of(float score)
{
	uint32_t bits;

	memcpy(&bits, &score, sizeof(bits));
	return bits >> GRADE_SHIFT;
}

/* Names above the grade are kept, and of those in it, an even share. */
struct bar {
	uint32_t grade;
	size_t kept_in_grade, names_in_grade;
};

static struct bar find_bar(const struct scores *scores, size_t limit)
{
	if (scores->listed <= limit)
		return (struct bar){0};
	uint32_t names[GRADES] = {0};
	uint32_t grade = GRADES - 1;
	struct scored each;

	for (size_t at = 0; scores_next(scores, &at, &each);)
		names[grade_of(each.score)]++;
	for (; names[grade] <= limit; grade--)
		limit -= names[grade];
	return (struct bar){grade, limit, names[grade]};
}

struct scores *scores_hottest(const struct scores *scores, size_t limit, size_t room,
                              struct scores_cut *cut)
{
	struct scores *kept = scores_create(room);
	struct bar bar = find_bar(scores, limit);
	struct scored each;
	size_t credit = 0;

	for (size_t at = 0; kept && scores_next(scores, &at, &each);) {
		bool stays = grade_of(each.score) > bar.grade;

		if (each.score < SCORE_FLOOR)
			continue;
		if (grade_of(each.score) == bar.grade &&
		    (credit += bar.kept_in_grade) >= bar.names_in_grade) {
			credit -= bar.names_in_grade;
			stays = true;
		}
		if (stays) {
			scores_add(kept, each.key, each.score);
			kept->top = each.score > kept->top ? each.score : kept->top;
			cut->kept_total += each.score;
			continue;
		}
		cut->is_made = true;
		if (cut->left_out)
			distinct_add(cut->left_out, each.key);
	}
	if (kept && kept->listed > 0) {
		kept->names = kept->listed;
		kept->mean = (float)(cut->kept_total / kept->listed);
	}
	return kept;
}

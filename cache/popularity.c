#include "cache/popularity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A positive float's top bits rise with its value: 8 grades for each doubling. */
#define GRADE_SHIFT 20
#define GRADES (1 << (31 - GRADE_SHIFT))

static size_t places_in(const struct scores *scores)
{
	return ((size_t)scores->bucket_count + SCORES_REACH - 1) * TALLY_WAYS;
}

static uint32_t key_at(const struct scores *scores, size_t place)
{
	return scores->buckets[place / TALLY_WAYS].keys[place % TALLY_WAYS];
}

static float score_at(const struct scores *scores, size_t place)
{
	return scores->buckets[place / TALLY_WAYS].scores[place % TALLY_WAYS];
}

static struct scores *make_scores(size_t names)
{
	struct scores *scores = heap_zeroed(sizeof(*scores));

	scores->bucket_count = names / (TALLY_WAYS / 2) + 1;
	if (!region_reserve(&scores->region, places_in(scores) / TALLY_WAYS * CACHE_LINE,
	                    (struct placement){0})) {
		free(scores);
		return NULL;
	}
	scores->buckets = scores->region.base;
	return scores;
}

struct scores *scores_empty(void)
{
	return make_scores(0);
}

void scores_free(struct scores *scores)
{
	if (scores)
		region_release(&scores->region);
	free(scores);
}

/* The table is at most half full, so a key finds no place only against astronomical odds. */
static void add_score(struct scores *scores, uint32_t key, float score)
{
	struct score_bucket *bucket = scores_home(scores, key);

	for (unsigned step = 0; step < SCORES_REACH; step++, bucket++) {
		unsigned places = match_keys(bucket->keys, key) | match_keys(bucket->keys, 0);

		if (places) {
			unsigned way = __builtin_ctz(places);

			scores->listed += bucket->keys[way] == 0;
			bucket->keys[way] = key;
			bucket->scores[way] += score;
			return;
		}
	}
}

static void add_tally(struct scores *scores, const struct tally *tally, float weight)
{
	size_t left = tally->names;

	for (const struct tally_cell *cell = tally->cells; left > 0; cell++)
		for (unsigned way = 0; way < TALLY_WAYS && cell->keys[way]; way++, left--)
			add_score(scores, cell->keys[way], weight * (float)cell->counts[way]);
}

/* Every table here is in order of key, so the merge streams through memory. */
static struct scores *merge(const struct scores *last, struct tally *const *tallies,
                            size_t tally_count, float lambda)
{
	size_t names = last->listed;

	for (size_t i = 0; i < tally_count; i++)
		names += tallies[i]->names;
	struct scores *merged = make_scores(names);

	if (!merged)
		return NULL;
	for (size_t place = 0; place < places_in(last); place++)
		if (key_at(last, place))
			add_score(merged, key_at(last, place), lambda * score_at(last, place));
	for (size_t i = 0; i < tally_count; i++)
		add_tally(merged, tallies[i], 1 - lambda);
	return merged;
}

static uint32_t grade_of(float score)
{
	uint32_t bits;

	memcpy(&bits, &score, sizeof(bits));
	return bits >> GRADE_SHIFT;
}

/* Names above the grade are kept, and of those in it, an even share. */
struct cut {
	uint32_t grade;
	size_t kept_in_grade, names_in_grade;
};

static struct cut find_cut(const struct scores *merged, size_t limit)
{
	if (merged->listed <= limit)
		return (struct cut){0};
	uint32_t names[GRADES] = {0};
	uint32_t grade = GRADES - 1;

	for (size_t place = 0; place < places_in(merged); place++)
		if (key_at(merged, place))
			names[grade_of(score_at(merged, place))]++;
	for (; names[grade] <= limit; grade--)
		limit -= names[grade];
	return (struct cut){grade, limit, names[grade]};
}

/* Fills `scores` with the names that stay, and returns the sum of their scores. */
static double keep_hottest(struct scores *scores, const struct scores *merged, size_t limit,
                           struct distinct *unlisted, bool *inexact)
{
	struct cut cut = find_cut(merged, limit);
	size_t credit = 0;
	double total = 0;

	for (size_t place = 0; place < places_in(merged); place++) {
		float score = score_at(merged, place);
		bool stays = grade_of(score) > cut.grade;

		if (score < SCORE_FLOOR)
			continue;
		if (grade_of(score) == cut.grade &&
		    (credit += cut.kept_in_grade) >= cut.names_in_grade) {
			credit -= cut.names_in_grade;
			stays = true;
		}
		if (stays) {
			add_score(scores, key_at(merged, place), score);
			scores->top = score > scores->top ? score : scores->top;
			total += score;
		} else {
			distinct_add(unlisted, key_at(merged, place));
			*inexact = true;
		}
	}
	return total;
}

/* For how many periods a name that was requested once keeps a score. */
static unsigned periods_remembered(double lambda)
{
	unsigned periods = 1;

	while (periods < POPULARITY_MEMORY && (1 - lambda) * pow(lambda, periods) >= SCORE_FLOOR)
		periods++;
	return periods;
}

static double estimate_names(const struct popularity *popularity, const struct scores *scores,
                             double lambda)
{
	struct distinct all = {0};

	for (unsigned age = 0; age < periods_remembered(lambda); age++)
		distinct_merge(
			&all,
			&popularity->unlisted[(popularity->period - age) % POPULARITY_MEMORY]);
	for (size_t place = 0; place < places_in(scores); place++)
		if (key_at(scores, place))
			distinct_add(&all, key_at(scores, place));
	return fmax(distinct_estimate(&all), scores->listed);
}

struct scores *popularity_close_period(struct popularity *popularity, const struct scores *last,
                                       struct tally *const *tallies, size_t tally_count,
                                       double lambda)
{
	struct scores *merged = merge(last, tallies, tally_count, (float)lambda);
	struct scores *scores =
		merged ? make_scores(RTE_MIN((size_t)merged->listed, popularity->limit)) : NULL;

	if (!scores) {
		scores_free(merged);
		return NULL;
	}
	struct distinct *unlisted = &popularity->unlisted[++popularity->period % POPULARITY_MEMORY];
	bool inexact = false;

	*unlisted = (struct distinct){0};
	popularity->total *= lambda;
	for (size_t i = 0; i < tally_count; i++) {
		popularity->total += (1 - lambda) * (double)tallies[i]->requests;
		if (tallies[i]->overflowed) {
			distinct_merge(unlisted, &tallies[i]->unlisted);
			inexact = true;
		}
	}
	double listed_total = keep_hottest(scores, merged, popularity->limit, unlisted, &inexact);

	scores_free(merged);
	if (inexact)
		popularity->inexact_until = popularity->period + periods_remembered(lambda);
	if (popularity->period < popularity->inexact_until) {
		scores->names = estimate_names(popularity, scores, lambda);
	} else {
		scores->names = scores->listed;
		popularity->total = listed_total;
	}
	scores->mean = scores->names > 0 ? (float)(popularity->total / scores->names) : 0;
	return scores;
}

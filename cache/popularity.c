#include "cache/popularity.h"

#include <math.h>

/* Every table here is in order of key, so a merge streams through memory. */
static void add_scores(struct scores *into, const struct scores *scores, float weight)
{
	struct scored each;

	for (size_t at = 0; scores_next(scores, &at, &each);)
		scores_add(into, each.key, weight * each.score);
}

static struct scores *merge(const struct scores *last, struct tally *const *tallies,
                            size_t tally_count, float lambda)
{
	size_t names = last->listed;

	for (size_t i = 0; i < tally_count; i++)
		names += tallies[i]->names;
	struct scores *merged = scores_create(names);

	if (!merged)
		return NULL;
	add_scores(merged, last, lambda);
	for (size_t i = 0; i < tally_count; i++)
		popularity_add_tally(merged, tallies[i], 1 - lambda);
	return merged;
}

void popularity_add_tally(struct scores *scores, const struct tally *tally, float weight)
{
	size_t left = tally->names;

	for (const struct tally_cell *cell = tally->cells; left > 0; cell++)
		for (unsigned way = 0; way < TALLY_WAYS && cell->keys[way]; way++, left--)
			scores_add(scores, cell->keys[way], weight * (float)cell->counts[way]);
}

/* Takes `merged`, which may be NULL. */
static struct scores *keep_hottest(struct scores *merged, size_t limit, struct scores_cut *cut)
{
	struct scores *scores =
		merged ? scores_hottest(merged, limit, RTE_MIN((size_t)merged->listed, limit), cut)
		       : NULL;

	scores_free(merged);
	return scores;
}

struct scores *popularity_fold(const struct scores *last, const struct scores *counts,
                               double lambda, size_t limit)
{
	struct scores *merged = scores_create((size_t)last->listed + counts->listed);

	if (merged) {
		add_scores(merged, last, (float)lambda);
		add_scores(merged, counts, (float)(1 - lambda));
	}
	return keep_hottest(merged, limit, &(struct scores_cut){0});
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
	struct scored each;

	for (unsigned age = 0; age < periods_remembered(lambda); age++)
		distinct_merge(
			&all,
			&popularity->unlisted[(popularity->period - age) % POPULARITY_MEMORY]);
	for (size_t at = 0; scores_next(scores, &at, &each);)
		distinct_add(&all, each.key);
	return fmax(distinct_estimate(&all), scores->listed);
}

struct scores *popularity_close_period(struct popularity *popularity, const struct scores *last,
                                       struct tally *const *tallies, size_t tally_count,
                                       double lambda)
{
	struct distinct unlisted = {0};
	struct scores_cut cut = {.left_out = &unlisted};
	struct scores *scores = keep_hottest(merge(last, tallies, tally_count, (float)lambda),
	                                     popularity->limit, &cut);

	if (!scores)
		return NULL;
	popularity->total *= lambda;
	for (size_t i = 0; i < tally_count; i++) {
		popularity->total += (1 - lambda) * (double)tallies[i]->requests;
		if (tallies[i]->overflowed) {
			distinct_merge(&unlisted, &tallies[i]->unlisted);
			cut.is_made = true;
		}
	}
	popularity->unlisted[++popularity->period % POPULARITY_MEMORY] = unlisted;
	if (cut.is_made)
		popularity->inexact_until = popularity->period + periods_remembered(lambda);
	if (popularity->period < popularity->inexact_until)
		scores->names = estimate_names(popularity, scores, lambda);
	else
		popularity->total = cut.kept_total;
	scores->mean = scores->names > 0 ? (float)(popularity->total / scores->names) : 0;
	return scores;
}

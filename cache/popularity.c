#include "cache/popularity.h"

#include <math.h>
#include <stdlib.h>

#include "cache/score_merge.h"

void popularity_add_tally(struct scores *scores, const struct tally *tally, float weight)
{
	size_t left = tally->names;

	for (const struct tally_cell *cell = tally->cells; left > 0; cell++)
		for (unsigned way = 0; way < TALLY_WAYS && cell->keys[way]; way++, left--)
			scores_add(scores, cell->keys[way], weight * (float)cell->counts[way]);
}

struct scores *popularity_fold(const struct scores *last, const struct scores *counts,
                               double lambda, size_t limit)
{
	const struct score_source sources[] = {{last, NULL, (float)lambda},
	                                       {counts, NULL, (float)(1 - lambda)}};

	return scores_merge(sources, RTE_DIM(sources), limit, 0, &(struct scores_cut){0});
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
	struct score_source *sources = heap_zeroed((1 + tally_count) * sizeof(*sources));

	sources[0] = (struct score_source){last, NULL, (float)lambda};
	for (size_t i = 0; i < tally_count; i++)
		sources[1 + i] = (struct score_source){NULL, tallies[i], 1 - (float)lambda};

	struct scores *scores = scores_merge(sources, 1 + tally_count, popularity->limit, 0, &cut);

	free(sources);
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
	/* After a silence, a mean of 0 would let a scan empty the store. */
	scores->mean = scores->names > 0 ? (float)(popularity->total / scores->names) : last->mean;
	return scores;
}

/*
 * Popularity scores: an exponentially weighted average of each period's request counts (thesis
 * equations 6.1 and 6.2). The control thread makes a new table of scores at the end of each period.
 * Workers read it, and it never changes.
 */
#pragma once

#include "cache/scores.h"

/* The most periods for which names that overflowed still count towards the mean. */
#define POPULARITY_MEMORY 8

/* What the control thread carries from one period to the next. It starts zeroed but for `limit`. */
struct popularity {
	size_t limit; /* The most names listed. The hottest stay. */
	double total; /* The sum of all scores. */
	uint64_t period, inexact_until;
	struct distinct unlisted[POPULARITY_MEMORY];
};

/*
 * Returns lambda * last + (1 - lambda) * counts, which the caller owns, or NULL if there is no
 * memory for it.
 */
struct scores *popularity_close_period(struct popularity *popularity, const struct scores *last,
                                       struct tally *const *tallies, size_t tally_count,
                                       double lambda);

/* The same, for counts that other nodes have reported. Only the `limit` names listed have a part in
 * the mean. */
struct scores *popularity_fold(const struct scores *last, const struct scores *counts,
                               double lambda, size_t limit);

/* Adds a tally's counts, times `weight`, to a table that has room for its names. */
void popularity_add_tally(struct scores *scores, const struct tally *tally, float weight);

/* How many names keep a score, for a tally that counts so many exactly: half as many again, and
 * 1,024 more at least. */
static inline size_t popularity_limit(size_t exact_names)
{
	return exact_names + RTE_MAX(exact_names / 2, (size_t)1024);
}

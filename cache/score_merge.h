/* Makes one table of scores from several, and from tallies. Control thread only. */
#pragma once

#include "cache/scores.h"

/* One of the two is set. It counts `weight` times. */
struct score_source {
	const struct scores *scores;
	const struct tally *tally;
	float weight;
};

/* What a merge has kept, and left out for want of room. */
struct scores_cut {
	double kept_total;
	bool is_made;
	struct distinct *left_out; /* The caller's. It may be NULL. */
};

/*
 * A new table of the hottest names whose sums are not below SCORE_FLOOR, at most `limit`, with room
 * for at least `room`. Its mean is over those. NULL if memory is short.
 */
struct scores *scores_merge(const struct score_source *sources, size_t count, size_t limit,
                            size_t room, struct scores_cut *cut);

static inline struct scores *scores_hottest(const struct scores *scores, size_t limit, size_t room,
                                            struct scores_cut *cut)
{
	return scores_merge(&(struct score_source){scores, NULL, 1}, 1, limit, room, cut);
}

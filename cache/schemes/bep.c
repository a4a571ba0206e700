/*
 * Betweenness and Edge Popularity: the most popular names are kept by the path's most central
 * router, the next cache's worth by the second, and so on. Edge routers share one table of
 * popularity, which a leader ranks.
 */
#include "cache/schemes/parts/placement.h"

#define MAX_CANDIDATES 16

enum {
	ALPHA,
	PERIOD
};

static const struct scheme_setting table[] = {
	[ALPHA] = {"alpha", 0.75, 0, 0.99, "the weight of the past in a popularity"},
	[PERIOD] = PERIOD_SETTING(1),
};

/* Equation 2. */
static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD],
	                      .census = {.kind = CENSUS_RANKS, .lambda = settings[ALPHA]}};
}

/* From 1; or 0 for a name that has none. */
static uint64_t rank_of(const struct station *station, const struct visit *visit)
{
	return visit->is_first ? (uint64_t)scores_get(station->shared, visit->key)
	                       : (uint32_t)note_number(visit->notes, NOTE_RANK, 0);
}

/* The betweenness array names its routers, the most central first, since every node has the values.
 */
static unsigned read_candidates(const struct station *station, const struct visit *visit,
                                uint16_t *candidates)
{
	return note_nodes(visit->notes, NOTE_CANDIDATES, station->view->chart->count, candidates,
	                  MAX_CANDIDATES);
}

/* Equation 3, with a ceiling. */
static unsigned choose(const struct station *station, uint64_t rank, const uint16_t *candidates,
                       unsigned count)
{
	return rank > 0 && rank <= count * station->capacity
	               ? candidates[(rank - 1) / station->capacity]
	               : NO_NODE;
}

static void on_hit(struct station *station, const struct visit *visit)
{
	uint16_t candidates[MAX_CANDIDATES];
	unsigned count = read_candidates(station, visit, candidates);

	placement_announce(station, choose(station, rank_of(station, visit), candidates, count));
}

static void on_miss(struct station *station, const struct visit *visit)
{
	const struct view *view = station->view;
	uint16_t candidates[MAX_CANDIDATES + 1];
	uint64_t rank = rank_of(station, visit);
	unsigned count = read_candidates(station, visit, candidates);
	unsigned at = count;

	if (rank == 0)
		return;
	for (; at > 0 && view_chart(view, candidates[at - 1])->betweenness <
	                         view_chart(view, view->self)->betweenness;
	     at--)
		candidates[at] = candidates[at - 1];
	candidates[at] = view->self;
	count += count < MAX_CANDIDATES;
	placement_choose(visit, choose(station, rank, candidates, count));
	note_put_nodes(&station->act.notes, NOTE_CANDIDATES, candidates, count);
	note_put_number(&station->act.notes, NOTE_RANK, rank);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	return placement_on_data(station, visit) || visit->is_alone;
}

const struct scheme scheme_bep = {
	.name = "bep",
	.summary = "match a name's rank of popularity with a router's rank of betweenness",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.on_hit = on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
};

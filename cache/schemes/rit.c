/*
 * Caching with a Router Index Table. Data from an origin is kept by the router of highest degree on
 * its path. Placed and Evicted notices keep an index at every edge router, which sends a request to
 * the holder unless the origin is nearer.
 */
#include "cache/schemes/parts/placement.h"

enum {
	SKIPS_LAST,
	NOTICE_MS
};

static const struct scheme_setting table[] = {
	[SKIPS_LAST] = {"skip_origin_router", 1, 0, 1,
                        "1 leaves out the origin's own router, where a copy shortens no path",
                        true},
	[NOTICE_MS] = NOTICE_SETTING(1000),
};

static struct terms terms(const double *settings)
{
	return (struct terms){.directory = DIRECTORY_AT_EDGES, .notice_ms = settings[NOTICE_MS]};
}

/* OnPathRoutersDegree is used only for its greatest, so only that is carried. */
static void go_to_origin(struct station *station, const struct visit *visit)
{
	const struct view *view = station->view;
	unsigned best = placement_best_so_far(station, visit);
	bool is_skipped = station->settings[SKIPS_LAST] > 0 && visit->origin == view->self;

	if (best == NO_NODE ||
	    (!is_skipped && view_chart(view, view->self)->degree > view_chart(view, best)->degree))
		best = view->self;
	placement_propose(station, visit, best);
}

/* Algorithm 1. The producer is one hop beyond its router. */
static void on_miss(struct station *station, const struct visit *visit)
{
	const struct view *view = station->view;
	unsigned holder = visit->is_first && visit->may_detour
	                          ? directory_find(station->directory, view,
	                                           directory_key(visit->hash), view->self)
	                          : NO_NODE;

	if (holder != NO_NODE &&
	    view_path(view, holder)->hops <= view_path(view, visit->origin)->hops + 1)
		station_detour(station, DETOUR_ASK, holder);
	else
		go_to_origin(station, visit);
}

const struct scheme scheme_rit = {
	.name = "rit",
	.summary = "store at the path's router of highest degree, and index that at the edge",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.on_miss = on_miss,
	.on_refusal = go_to_origin,
	.on_data = placement_on_data,
};

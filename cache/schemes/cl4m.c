/* Cache Less for More (Chai, He, Psaras and Pavlou). A tie goes to the router nearer the consumer.
 */
#include "cache/schemes/parts/placement.h"

static void on_hit(struct station *station, const struct visit *visit)
{
	placement_announce(station, placement_best_so_far(station, visit));
}

static void on_miss(struct station *station, const struct visit *visit)
{
	const struct view *view = station->view;
	unsigned best = placement_best_so_far(station, visit);

	if (best == NO_NODE ||
	    view_chart(view, view->self)->betweenness > view_chart(view, best)->betweenness)
		best = view->self;
	placement_propose(station, visit, best);
}

const struct scheme scheme_cl4m = {
	.name = "cl4m",
	.summary = "store at the path's router of highest betweenness",
	.cooperates = true,
	.on_hit = on_hit,
	.on_miss = on_miss,
	.on_data = placement_on_data,
};

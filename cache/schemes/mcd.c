/* Move Copy Down: as Leave Copy Down, and the cache that served a router gives its copy up. */
#include "cache/schemes/parts/cache_flag.h"

static void on_hit(struct station *station, const struct visit *visit)
{
	cache_flag_raise(station);
	station->act.gives_up = view_cooperates(station->view, visit->from);
}

const struct scheme scheme_mcd = {
	.name = "mcd",
	.summary = "move the Data one router down at each hit",
	.cooperates = true,
	.on_hit = on_hit,
	.on_data = is_below_server,
};

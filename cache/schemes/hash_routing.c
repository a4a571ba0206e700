/*
 * Symmetric hash routing (Saino, Psaras and Pavlou). The first router sends a request to the name's
 * own cache, which fetches on a miss, and the Data comes back the same way.
 */
#include "cache/scheme.h"

/* With half of the routers dead, one name in 2^16 finds none, and is left to its first router. */
#define DRAWS 16

/* A router's death moves only its own names. */
static unsigned holder_of(const struct view *view, uint64_t hash)
{
	for (unsigned draw = 0; draw < DRAWS; draw++, hash = mix64(hash + 1))
		if (view_cooperates(view, scale32((uint32_t)hash, view->chart->count)))
			return scale32((uint32_t)hash, view->chart->count);
	return view->self;
}

static void on_miss(struct station *station, const struct visit *visit)
{
	unsigned holder = holder_of(station->view, visit->hash);

	if (visit->is_first && holder != station->view->self)
		station_detour(station, DETOUR_DELEGATE, holder);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	return visit->is_alone || holder_of(station->view, visit->hash) == station->view->self;
}

const struct scheme scheme_hash_routing = {
	.name = "hash-routing",
	.summary = "give each name one router, by its hash, and fetch it through that router",
	.cooperates = true,
	.on_miss = on_miss,
	.on_data = on_data,
};

/* eNCache (thesis section 3.3), and its form with relocation by hash (section 3.5). */
#include "cache/schemes/parts/cache_flag.h"
#include "cache/schemes/parts/nearby_search.h"
#include "cache/schemes/parts/relocation.h"

static const struct scheme_setting table[] = {REACH_SETTING};

static void on_miss(struct station *station, const struct visit *visit)
{
	nearby_search(station, visit, (unsigned)station->settings[0]);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	return nearby_admits(station, visit, true);
}

/* Algorithm 3.3. Only an edge router relocates, and only to a neighbour. */
static unsigned on_evict(const struct station *station, uint64_t hash)
{
	const struct chart_node *self = view_chart(station->view, station->view->self);

	if (!self->is_edge || self->neighbour_count == 0)
		return NO_NODE;
	return self->neighbours[relocation_pick(hash, self->neighbour_count)].node;
}

const struct scheme scheme_encache = {
	.name = "encache",
	.summary = "search nearby caches along the path, and store what no neighbour has",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.cooperates = true,
	.on_hit = cache_flag_on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
};

const struct scheme scheme_encache_hash = {
	.name = "encache-hash",
	.summary = "eNCache, and an edge router offers what it evicts to a neighbour",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.cooperates = true,
	.on_hit = cache_flag_on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
	.on_evict = on_evict,
	.on_offer = relocation_on_offer,
};

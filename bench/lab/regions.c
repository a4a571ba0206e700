#include "bench/lab/regions.h"

#include "control/network/atlas.h"
#include "lookup/base/memory.h"

#define NO_REGION UINT16_MAX

/* Of the routers with no region yet, the one farthest from `from`, or else the nearest. */
static unsigned pick_router(const struct paths *paths, const uint16_t *region_of, unsigned from,
                            bool farthest)
{
	unsigned best = 0;
	int64_t least = INT64_MAX;

	for (unsigned i = 0; i < paths->count; i++) {
		int64_t delay = path_between(paths, from, i)->delay_us;
		int64_t cost = farthest ? -delay : delay;

		if (region_of[i] == NO_REGION && cost < least) {
			least = cost;
			best = i;
		}
	}
	return best;
}

/* Each region grows from the rim inwards, so that the last is not left with scattered routers. */
uint16_t *regions_divide(const struct network *network, unsigned count)
{
	struct atlas *atlas = atlas_create(network, (struct grouping){.kind = GROUP_WHOLE});
	const struct paths *paths = atlas_hold_paths(atlas, NULL);
	uint16_t *region_of = heap_zeroed(network->router_count * sizeof(*region_of));
	unsigned centre = 0;
	unsigned left = 0;

	for (size_t i = 0; i < network->router_count; i++) {
		if (network->routers[i].consumers > 0) {
			region_of[i] = NO_REGION;
			left++;
		}
	}
	for (unsigned region = 0; region < count && left > 0; region++) {
		unsigned members = (left - 1) / (count - region) + 1;

		centre = pick_router(paths, region_of, centre, true);
		for (left -= members; members > 0; members--)
			region_of[pick_router(paths, region_of, centre, false)] = region;
	}
	atlas_release_paths(atlas, paths);
	atlas_destroy(atlas);
	return region_of;
}

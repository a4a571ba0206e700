#include "bench/lab/maps/roles.h"

#include <limits.h>
#include <strings.h>

#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define USUAL_SOURCE_RATIO 0.05

static bool choose_by_name(const struct map *map, struct value list, bool *chosen,
                           struct error *error)
{
	if (value_length(list) == 0)
		return value_fail(list, error, "name at least one router");
	for (struct items items = value_items(list); items_next(&items);) {
		const char *name;
		unsigned router;

		if (!value_text(items.item, &name, error))
			return false;
		if (!map_require(map, name, &router, error))
			return value_blame(items.item, error);
		if (map->routers[router].is_left_out)
			return value_fail(items.item, error,
			                  "%s is not connected to the map's largest piece",
			                  QUOTE(name));
		if (chosen[router])
			return value_fail(items.item, error, "%s is named twice", QUOTE(name));
		chosen[router] = true;
	}
	return true;
}

static void choose_leaves(const struct map *map, bool *chosen)
{
	unsigned lowest = UINT_MAX;

	for (size_t i = 0; i < map->router_count; i++)
		if (!map->routers[i].is_left_out)
			lowest = RTE_MIN(lowest, map->routers[i].degree);
	for (size_t i = 0; i < map->router_count; i++)
		chosen[i] = map->routers[i].degree == lowest;
}

static bool has_consumers(const struct map *map)
{
	for (size_t i = 0; i < map->router_count; i++)
		if (!map->routers[i].is_left_out && map->routers[i].consumers > 0)
			return true;
	return false;
}

bool map_place_consumers(struct map *map, struct value section, bool is_tree, struct error *error)
{
	struct value asked = value_get(section, "consumers");
	const char *word = is_tree ? "leaves" : "all";

	if (!value_is_set(asked) && has_consumers(map))
		return true;
	if (value_is_list(asked))
		word = "";
	else if (value_is_set(asked) && !value_text(asked, &word, error))
		return false;
	bool *chosen = heap_zeroed(map->router_count);
	bool valid = true;

	if (strcasecmp(word, "all") == 0) {
		memset(chosen, true, map->router_count);
	} else if (strcasecmp(word, "leaves") == 0) {
		choose_leaves(map, chosen);
		/* The root of a chain has a leaf's degree. */
		if (is_tree && map->router_count > 1)
			chosen[0] = false;
	} else if (word[0] && map_find(map, word) == NO_NODE) {
		valid = value_fail(asked, error,
		                   "expected all, leaves or a list of routers, not %s",
		                   QUOTE(word));
	} else {
		valid = choose_by_name(map, asked, chosen, error);
	}
	for (size_t i = 0; i < map->router_count; i++)
		map->routers[i].consumers = chosen[i];
	free(chosen);
	return valid;
}

/* Of routers with one degree, the first in the file comes first, as in Icarus. */
static void choose_by_degree(const struct map *map, double ratio, bool *chosen)
{
	size_t routers = 0;

	for (size_t i = 0; i < map->router_count; i++)
		routers += !map->routers[i].is_left_out;
	/* In binary, 0.29 * 100 falls just short of 29. */
	size_t wanted = RTE_MAX((size_t)(ratio * (double)routers + 1e-9), (size_t)1);

	for (unsigned degree = MAX_NEIGHBOURS; wanted > 0; degree--) {
		for (size_t i = 0; i < map->router_count && wanted > 0; i++) {
			if (!map->routers[i].is_left_out && map->routers[i].degree == degree) {
				chosen[i] = true;
				wanted--;
			}
		}
	}
}

static bool has_origins(const struct map *map)
{
	for (size_t i = 0; i < map->stated.origin_count; i++)
		if (!map->routers[map->stated.origins[i].router].is_left_out)
			return true;
	return false;
}

bool map_choose_sources(const struct map *map, struct value section, bool is_tree, bool *chosen,
                        struct error *error)
{
	struct value names = value_get(section, "sources");
	struct value share = value_get(section, "source_ratio");
	double ratio = USUAL_SOURCE_RATIO;

	if (value_is_set(names) && value_is_set(share))
		return value_fail(names, error, "give `sources` or `source_ratio`, not both");
	if (value_is_set(names))
		return choose_by_name(map, names, chosen, error);
	if (value_is_set(share) && !value_real(share, 0, 1, &ratio, error))
		return false;
	if (value_is_set(share) || !(is_tree || has_origins(map)))
		choose_by_degree(map, ratio, chosen);
	else if (is_tree)
		chosen[0] = true;
	return true;
}

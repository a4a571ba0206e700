#include "bench/lab/maps/topology.h"

#include <math.h>
#include <stdio.h>

#include "bench/lab/maps/formats.h"
#include "bench/lab/maps/generate.h"
#include "bench/lab/maps/roles.h"
#include "lookup/base/memory.h"

static const char *const keys[] = {
	"file",          "format",
	"generate",      "depth",
	"fanout",        "rows",
	"columns",       "routers",
	"seed",          "source_ratio",
	"sources",       "source_delay_ms",
	"consumers",     "consumer_delay_ms",
	"link_delay_ms",
};

/* Each is NO_DELAY unless the section gives it. */
struct delays {
	uint32_t link_us, source_us, consumer_us;
};

static uint32_t delay_or(uint32_t delay_us, uint32_t otherwise_us)
{
	return delay_us == NO_DELAY ? otherwise_us : delay_us;
}

static bool read_delay(struct value section, const char *key, uint32_t *delay_us,
                       struct error *error)
{
	struct value value = value_get(section, key);
	double ms;

	*delay_us = NO_DELAY;
	if (!value_is_set(value))
		return true;
	if (!value_real(value, 0, NETWORK_MAX_DELAY_US / US_PER_MS, &ms, error))
		return false;
	*delay_us = lround(ms * US_PER_MS);
	return true;
}

/* The file's own name, and its folder's too for Rocketfuel, whose files all have one name. */
static char *short_name(const char *path)
{
	const char *name = basename(path);

	if (strcmp(name, "latencies.intra") == 0 && name > path + 1)
		for (name--; name > path && name[-1] != '/';)
			name--;
	return heap_text(name);
}

static bool read_file(struct map *map, struct value section, const char *maps, struct error *error)
{
	const struct map_format *formats = map_formats().table;
	struct value format = value_get(section, "format");
	const char *path;
	size_t index;

	if (!value_text(value_get(section, "file"), &path, error))
		return false;
	map->path = maps && path[0] != '/' ? heap_format("%s/%s", maps, path)
	                                   : text_path_beside(section.document->path, path);
	if (!value_is_set(format))
		return map_read(map, NULL, error);
	return value_word(format, map_formats(), &index, error) &&
	       map_read(map, &formats[index], error);
}

static bool check_keys(struct value section, struct error *error)
{
	struct value found[RTE_DIM(keys)];

	if (!value_match(section, WORDS(keys), found, error))
		return false;
	struct value format = value_get(section, "format");
	bool has_file = value_is_set(value_get(section, "file"));

	if (has_file == value_is_set(value_get(section, "generate")))
		return value_fail(section, error, "give either `file` or `generate`");
	if (!has_file && value_is_set(format))
		return value_fail(format, error, "this goes only with `file`");
	return true;
}

/* Fills `numbers` with each kept router's place in the network. */
static bool copy_graph(struct network *network, const struct map *map, uint32_t link_us,
                       unsigned *numbers, struct error *error)
{
	for (size_t i = 0; i < map->router_count; i++) {
		if (map->routers[i].is_left_out)
			continue;
		numbers[i] = network->router_count;
		struct router *router = network_add_router(network, map->routers[i].name, error);

		if (!router)
			return map->path && text_blame(map->path, map->routers[i].line, error);
		router->consumers = map->routers[i].consumers;
		router->line = map->routers[i].line;
	}
	for (const struct map_link *link = map->links; link < map->links + map->link_count;
	     link++) {
		uint32_t delay_us = delay_or(link_us, delay_or(link->delay_us, DEFAULT_DELAY_US));
		struct network_link *added = network_add_link(
			network, numbers[link->ends[0]], numbers[link->ends[1]], delay_us, error);

		if (!added)
			return false;
		added->line = link->line;
	}
	return true;
}

static bool copy_origins(struct network *network, const struct map *map, uint32_t source_us,
                         const unsigned *numbers, struct error *error)
{
	for (size_t i = 0; i < map->stated.origin_count; i++) {
		const struct origin *stated = &map->stated.origins[i];

		if (map->routers[stated->router].is_left_out)
			continue;
		struct origin *origin = network_add_origin(network, numbers[stated->router], error);

		if (!origin)
			return false;
		origin->delay_us = delay_or(source_us, stated->delay_us);
		origin->line = stated->line;
		for (size_t k = 0; k < stated->prefix_count; k++)
			origin_add_prefix(origin, stated->prefixes[k]);
	}
	return true;
}

/* A finished network has its origins in the order of their routers' names, and /o<k> is the kth. */
static bool add_sources(struct network *network, const struct map *map, const bool *chosen,
                        uint32_t source_us, const unsigned *numbers, struct error *error)
{
	for (size_t i = 0; i < map->router_count; i++) {
		if (!chosen[i])
			continue;
		struct origin *origin = network_add_origin(network, numbers[i], error);
		uint8_t prefix[16 + TLV_SLACK] = {COMPONENT_GENERIC};
		unsigned rank = 0;

		if (!origin)
			return false;
		for (size_t k = 0; k < map->router_count; k++)
			rank += chosen[k] && strcmp(map->routers[k].name, map->routers[i].name) < 0;
		prefix[1] = snprintf((char *)prefix + 2, sizeof(prefix) - 2, "o%u", rank);
		origin_add_prefix(origin, (struct name){prefix, 2 + prefix[1]});
		origin->delay_us = delay_or(source_us, 0);
	}
	return true;
}

static bool build_network(struct network *network, const struct map *map, const bool *sources,
                          struct delays delays, struct error *error)
{
	unsigned *numbers = heap_zeroed(map->router_count * sizeof(*numbers));
	bool is_stated = map->stated.router_count > 0;

	network->path = map->path ? heap_text(map->path) : NULL;
	network->heartbeat_ms = is_stated ? map->stated.heartbeat_ms : NETWORK_HEARTBEAT_MS;
	network->missed_heartbeats =
		is_stated ? map->stated.missed_heartbeats : NETWORK_MISSED_HEARTBEATS;
	bool valid = copy_graph(network, map, delays.link_us, numbers, error) &&
	             add_sources(network, map, sources, delays.source_us, numbers, error) &&
	             (network->origin_count > 0 ||
	              copy_origins(network, map, delays.source_us, numbers, error)) &&
	             network_finish(network, error);

	free(numbers);
	return valid;
}

static bool read_section(struct topology *topology, struct map *map, struct value section,
                         const char *maps, struct error *error)
{
	struct generated generated;
	struct delays delays;

	if (!check_keys(section, error) ||
	    !read_delay(section, "link_delay_ms", &delays.link_us, error) ||
	    !read_delay(section, "source_delay_ms", &delays.source_us, error) ||
	    !read_delay(section, "consumer_delay_ms", &delays.consumer_us, error))
		return false;
	topology->consumer_delay_us = delay_or(delays.consumer_us, 0);
	bool valid = map_generate(map, section, &generated, error);

	topology->name = generated.name;
	if (!valid || (!generated.name && !read_file(map, section, maps, error)) ||
	    !map_trim(map, &topology->left_out, error))
		return false;
	if (map->path)
		topology->name = short_name(map->path);
	bool *sources = heap_zeroed(map->router_count);

	valid = map_place_consumers(map, section, generated.is_tree, error) &&
	        map_choose_sources(map, section, generated.is_tree, sources, error) &&
	        build_network(&topology->network, map, sources, delays, error);
	free(sources);
	return valid;
}

bool topology_read(struct topology *topology, struct value section, const char *maps,
                   struct error *error)
{
	struct map map = {0};

	*topology = (struct topology){0};
	bool valid = read_section(topology, &map, section, maps, error);

	map_free(&map);
	if (!valid)
		topology_free(topology);
	return valid;
}

void topology_free(struct topology *topology)
{
	free(topology->name);
	free(topology->left_out);
	network_free(&topology->network);
	*topology = (struct topology){0};
}

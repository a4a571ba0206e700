#include "bench/lab/maps/map.h"

#include <math.h>
#include <stdlib.h>

#include "control/text/file.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/words.h"
#include "lookup/base/memory.h"

#define FIBRE_KM_PER_MS 200
#define SHORTEST_FIBRE_KM 20
#define NAMES_SHOWN 5

unsigned map_find(const struct map *map, const char *name)
{
	const json_t *number = json_object_get(map->numbers, name);

	return number ? (unsigned)json_integer_value(number) : NO_NODE;
}

bool map_require(const struct map *map, const char *name, unsigned *router, struct error *error)
{
	*router = map_find(map, name);
	if (*router != NO_NODE)
		return true;
	const char *nearest = words_nearest(WORDS_OF(map->routers, map->router_count), name);

	if (nearest)
		return fail(error, "unknown router %s; did you mean %s?", QUOTE(name),
		            QUOTE(nearest));
	return fail(error, "unknown router %s", QUOTE(name));
}

/* An array's room is the least power of two that holds it. */
static void *room_for_one_more(void *items, size_t count, size_t item_size)
{
	if (count & (count - 1))
		return items;
	return heap_resize(items, (count ? 2 * count : 1) * item_size);
}

bool map_add_router(struct map *map, const char *name, unsigned line, unsigned *router,
                    struct error *error)
{
	*router = map_find(map, name);
	if (*router != NO_NODE)
		return true;
	if (!name[0] || strlen(name) > NETWORK_MAX_NAME)
		return fail(error, "a router's name has from 1 to %d bytes", NETWORK_MAX_NAME);
	if (text_has_control(name) || text_has_invisible_edge(name))
		return fail(error, "the name %s has a character that cannot be seen", QUOTE(name));
	if (map->router_count == MAP_MAX_ROUTERS)
		return fail(error, "a map has at most %s routers", COUNT_TEXT(MAP_MAX_ROUTERS));
	if (!map->numbers)
		map->numbers = json_object();
	*router = map->router_count++;
	map->routers = room_for_one_more(map->routers, *router, sizeof(*map->routers));
	map->routers[*router] = (struct map_router){.name = heap_text(name), .line = line};
	json_object_set_new_nocheck(map->numbers, name, json_integer(*router));
	return true;
}

bool map_add_link(struct map *map, struct map_link link, struct error *error)
{
	if (link.ends[0] == link.ends[1])
		return true;
	if (map->link_count == MAP_MAX_LINKS)
		return fail(error, "a map has at most %s links", COUNT_TEXT(MAP_MAX_LINKS));
	if (link.ends[0] > link.ends[1])
		link = (struct map_link){{link.ends[1], link.ends[0]}, link.delay_us, link.line};
	map->links = room_for_one_more(map->links, map->link_count, sizeof(link));
	map->links[map->link_count++] = link;
	return true;
}

uint32_t fibre_delay_us(double km)
{
	return lround(fmax(km, SHORTEST_FIBRE_KM) / FIBRE_KM_PER_MS * US_PER_MS);
}

static int compare_ends(const struct map_link *first, const struct map_link *second)
{
	if (first->ends[0] != second->ends[0])
		return (int)first->ends[0] - (int)second->ends[0];
	return (int)first->ends[1] - (int)second->ends[1];
}

static int compare_links(const void *left, const void *right)
{
	const struct map_link *first = left;
	const struct map_link *second = right;
	int order = compare_ends(first, second);

	if (order != 0)
		return order;
	if (first->delay_us != second->delay_us)
		return first->delay_us < second->delay_us ? -1 : 1;
	return (int)first->line - (int)second->line;
}

void map_merge_parallel_links(struct map *map)
{
	size_t kept = 0;

	if (map->link_count > 1)
		qsort(map->links, map->link_count, sizeof(*map->links), compare_links);
	for (size_t i = 0; i < map->link_count; i++)
		if (kept == 0 || compare_ends(&map->links[kept - 1], &map->links[i]) != 0)
			map->links[kept++] = map->links[i];
	map->link_count = kept;
}

/* A piece is known by its first router. */
static unsigned piece_of(unsigned *parents, unsigned router)
{
	while (parents[router] != router)
		router = parents[router] = parents[parents[router]];
	return router;
}

/* Returns how many routers are kept. Of equal pieces, the first in the file is. */
static size_t mark_smaller_pieces(struct map *map)
{
	unsigned *parents = heap_zeroed(map->router_count * sizeof(*parents));
	unsigned *sizes = heap_zeroed(map->router_count * sizeof(*sizes));
	unsigned largest = 0;

	for (unsigned i = 0; i < map->router_count; i++)
		parents[i] = i;
	for (size_t i = 0; i < map->link_count; i++) {
		unsigned one = piece_of(parents, map->links[i].ends[0]);
		unsigned other = piece_of(parents, map->links[i].ends[1]);

		parents[RTE_MAX(one, other)] = RTE_MIN(one, other);
	}
	for (unsigned i = 0; i < map->router_count; i++)
		sizes[piece_of(parents, i)]++;
	for (unsigned i = 0; i < map->router_count; i++)
		if (sizes[i] > sizes[largest])
			largest = i;
	for (unsigned i = 0; i < map->router_count; i++)
		map->routers[i].is_left_out = piece_of(parents, i) != largest;
	size_t kept = sizes[largest];

	free(parents);
	free(sizes);
	return kept;
}

/* Returns how many links are dropped. */
static size_t keep_connected_links(struct map *map)
{
	size_t all = map->link_count;

	map->link_count = 0;
	for (size_t i = 0; i < all; i++) {
		struct map_link link = map->links[i];

		if (map->routers[link.ends[0]].is_left_out)
			continue;
		map->links[map->link_count++] = link;
		map->routers[link.ends[0]].degree++;
		map->routers[link.ends[1]].degree++;
	}
	return all - map->link_count;
}

static char *describe_loss(const struct map *map, size_t routers, size_t links)
{
	char *sentence = heap_format("The map is not connected. Its largest piece is kept, without "
	                             "%zu of %zu routers and "
	                             "%zu of %zu links:",
	                             routers, map->router_count, links, map->link_count + links);
	size_t shown = 0;

	for (size_t i = 0; i < map->router_count && shown < NAMES_SHOWN; i++) {
		if (!map->routers[i].is_left_out)
			continue;
		char *longer = heap_format("%s%s %s", sentence, shown++ ? "," : "",
		                           QUOTE(map->routers[i].name));

		free(sentence);
		sentence = longer;
	}
	char *whole = routers > shown ? heap_format("%s and %zu more.", sentence, routers - shown)
	                              : heap_format("%s.", sentence);

	free(sentence);
	return whole;
}

static bool blame(const struct map *map, unsigned line, struct error *error)
{
	return map->path && text_blame(map->path, line, error);
}

bool map_trim(struct map *map, char **left_out, struct error *error)
{
	*left_out = NULL;
	if (map->router_count == 0)
		return fail(error, "the map has no routers") || blame(map, 0, error);
	map_merge_parallel_links(map);
	size_t kept = mark_smaller_pieces(map);
	size_t lost_links = keep_connected_links(map);

	if (kept > MAX_NODES)
		return fail(error, "%zu routers are connected, and a network has at most %d", kept,
		            MAX_NODES) ||
		       blame(map, 0, error);
	for (size_t i = 0; i < map->router_count; i++) {
		const struct map_router *router = &map->routers[i];

		if (router->degree > MAX_NEIGHBOURS)
			return fail(error, "%s has %u neighbours, and a router has at most %d",
			            QUOTE(router->name), router->degree, MAX_NEIGHBOURS) ||
			       blame(map, router->line, error);
	}
	if (kept < map->router_count)
		*left_out = describe_loss(map, map->router_count - kept, lost_links);
	return true;
}

void map_free(struct map *map)
{
	for (size_t i = 0; i < map->router_count; i++)
		free(map->routers[i].name);
	free(map->routers);
	free(map->links);
	free(map->path);
	json_decref(map->numbers);
	network_free(&map->stated);
	*map = (struct map){0};
}

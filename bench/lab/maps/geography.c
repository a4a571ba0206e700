#include "bench/lab/maps/geography.h"

#include <math.h>

#include "lookup/base/memory.h"

#define EARTH_RADIUS_KM 6371.0
#define RADIANS_PER_DEGREE (M_PI / 180)

struct place place_at(double latitude_degrees, double longitude_degrees)
{
	double north = latitude_degrees * RADIANS_PER_DEGREE;
	double east = longitude_degrees * RADIANS_PER_DEGREE;

	return (struct place){{cos(north) * cos(east), cos(north) * sin(east), sin(north)}, true};
}

static double distance_km(const struct place *one, const struct place *other)
{
	double cosine = 0;

	for (unsigned axis = 0; axis < 3; axis++)
		cosine += one->xyz[axis] * other->xyz[axis];
	return EARTH_RADIUS_KM * acos(fmax(-1, fmin(1, cosine)));
}

/* Turns a sum of directions into their mean. */
static void settle(struct place *place)
{
	double length = hypot(hypot(place->xyz[0], place->xyz[1]), place->xyz[2]);

	for (unsigned axis = 0; axis < 3 && length > 0; axis++)
		place->xyz[axis] /= length;
	place->is_known = true;
}

/* Places the routers next to a placed one. Returns whether there were any. */
static bool spread_one_hop(const struct map *map, struct place *places)
{
	bool *is_reached = heap_zeroed(map->router_count);
	bool has_spread = false;

	for (size_t i = 0; i < map->link_count; i++) {
		const unsigned *ends = map->links[i].ends;

		if (places[ends[0]].is_known == places[ends[1]].is_known)
			continue;
		bool unknown = places[ends[0]].is_known;

		for (unsigned axis = 0; axis < 3; axis++)
			places[ends[unknown]].xyz[axis] += places[ends[!unknown]].xyz[axis];
		is_reached[ends[unknown]] = has_spread = true;
	}
	for (size_t i = 0; i < map->router_count; i++)
		if (is_reached[i])
			settle(&places[i]);
	free(is_reached);
	return has_spread;
}

void map_measure_links(struct map *map, struct place *places)
{
	map_merge_parallel_links(map);
	/* A piece that takes more hops has too many routers to be used. */
	for (unsigned hops = 0; hops < MAX_NODES && spread_one_hop(map, places);)
		hops++;
	for (size_t i = 0; i < map->link_count; i++) {
		struct map_link *link = &map->links[i];
		const struct place *one = &places[link->ends[0]];
		const struct place *other = &places[link->ends[1]];

		if (link->delay_us == NO_DELAY && one->is_known && other->is_known)
			link->delay_us = fibre_delay_us(distance_km(one, other));
	}
}

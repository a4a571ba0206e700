/* Delays from where routers stand on the Earth. Any thread. */
#pragma once

#include "bench/lab/maps/map.h"

/* A direction from the Earth's centre. Zeroed, it is unknown. */
struct place {
	double xyz[3];
	bool is_known;
};

struct place place_at(double latitude_degrees, double longitude_degrees);

/*
 * Gives each link that has no delay that of a fibre along the great circle. First, a router whose
 * place is unknown is put amid its neighbours that are one hop nearer to a known place. A piece of
 * the map with no known place stays as it is. `places` has one for each router.
 */
void map_measure_links(struct map *map, struct place *places);

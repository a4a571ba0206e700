/* Where a map's consumers and sources go, by the keys of a `topology` section. */
#pragma once

#include "bench/lab/maps/map.h"
#include "control/text/value.h"

/* The map is trimmed. A tree has its consumers at the leaves and its source at the root. */
bool map_place_consumers(struct map *map, struct value section, bool is_tree, struct error *error);

/*
 * Sets one flag for each router that gets a source. It sets none if a network file keeps its own
 * origins.
 */
bool map_choose_sources(const struct map *map, struct value section, bool is_tree, bool *chosen,
                        struct error *error);

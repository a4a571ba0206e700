/* A map's communities and their leaders: described in JSON, which a shard can carry, then drawn. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "bench/lab/maps/topology.h"

/* Among its members are the "map", the "scheme" that groups it so, and what was "left_out". */
json_t *picture_describe(const struct topology *topology, struct grouping grouping,
                         const char *scheme);
void picture_draw(FILE *out, const json_t *picture);

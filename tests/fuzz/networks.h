/* What holds of any network that a reader has accepted, from a network file or a map. */
#pragma once

#include "bench/lab/maps/topology.h"

void assert_route_prefix(struct name prefix);
void assert_network_is_sound(const struct network *network);
/* It is also connected, and has a consumer and an origin. */
void assert_topology_is_sound(const struct topology *topology);

/* A network for workloads: routers "a" to "h" in a line, with origins at "a", "b" and "c". */
#pragma once

#include "control/network/network.h"

#define LINE_ROUTERS 8
#define LINE_ORIGINS 3

/* Each router has one consumer. */
static inline bool line_make(struct network *network)
{
	struct error error;

	*network = (struct network){0};
	for (unsigned i = 0; i < LINE_ROUTERS; i++) {
		uint8_t prefix[3 + TLV_SLACK] = {COMPONENT_GENERIC, 1, 'a' + i};

		network_add_router(network, (char *)prefix + 2, &error)->consumers = 1;
		if (i > 0)
			network_add_link(network, i - 1, i, 1000, &error);
		if (i < LINE_ORIGINS)
			origin_add_prefix(network_add_origin(network, i, &error),
			                  (struct name){prefix, 3});
	}
	return network_finish(network, &error);
}

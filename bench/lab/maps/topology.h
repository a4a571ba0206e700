/* An experiment's `topology`: a map from a file or a generator, with consumers and sources added.
 */
#pragma once

#include "control/network/network.h"
#include "control/text/value.h"

struct topology {
	char *name; /* Short, for a table: "3967/latencies.intra" or "tree 3x2". */
	/* Finished and connected, with at least one consumer and one origin. */
	struct network network;
	uint32_t consumer_delay_us;
	char *left_out; /* A sentence on what a disconnected map lost, or NULL. */
};

/*
 * Reads one `topology` section. A file's path is relative to `maps`, or if that is NULL to the
 * section's own file. A failure leaves nothing to free.
 */
bool topology_read(struct topology *topology, struct value section, const char *maps,
                   struct error *error);
void topology_free(struct topology *topology);

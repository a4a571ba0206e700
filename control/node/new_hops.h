/*
 * When a route appears, multicast Interests that already wait are sent along it, as in NFD. A sync
 * group's newest member then hears from the others at once. Control thread only.
 */
#pragma once

#include "control/node/errands.h"

/* It starts zeroed. One pass over the PIT serves all the routes that came before it began. */
struct new_hops {
	struct errand errand;
	uint64_t additions_seen;
	bool is_waiting;
	uint32_t next_entry[MAX_WORKERS];
};

/* Adds the errand if it is needed. */
void new_hops_tick(struct node *node);

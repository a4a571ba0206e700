/*
 * When a route appears, multicast Interests that already wait are sent along it, as in NFD. A sync
 * group's newest member then hears from the others at once. Control thread only.
 */
#pragma once

#include "control/node/pit_pass.h"

/* It starts zeroed. One pass over the PIT serves all the routes that came before it began. */
struct new_hops {
	struct pit_pass pass;
	uint64_t additions_seen;
};

/* Adds the errand if it is needed. */
void new_hops_tick(struct node *node);

/* Gathers the workers' hottest names, as an errand. Control thread only. */
#pragma once

#include "control/node/node.h"

struct popular_name {
	struct name name;
	bool is_cut; /* Only its first components were kept. */
	bool is_stored;
	/* In the last one to two minutes. Under load, an estimate from a sample. */
	uint64_t requests;
};

/* The hottest first, borrowed for the length of the call. NULL if the node shut down first. */
typedef void popular_done(void *context, const struct popular_name *names, size_t count);

/* Calls `done` later, from node_tick, unless it returns false. */
bool popular_start(struct node *node, popular_done *done, void *context, struct error *error);

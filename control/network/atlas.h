/*
 * What follows from a finished network, by igraph: centralities, communities, ranks and paths. It
 * is a pure function of the network and the grouping, so every node gets the same, and the lab's
 * nodes share one. Control thread only.
 *
 * Communities are formed with every link up. A failure then changes who leads, and moves nobody.
 */
#pragma once

#include "control/network/network.h"

struct atlas {
	const struct network *network; /* Borrowed. */
	struct chart chart;
	uint64_t digest; /* Of the communities and ranks. */
	struct atlas_memory *memory;
};

struct atlas *atlas_create(const struct network *network, struct grouping grouping);
/* No paths are held. Accepts NULL. */
void atlas_destroy(struct atlas *atlas);

/*
 * The paths while only some links are up: one flag for each, or NULL for all. Those who ask with
 * the same flags share one table, which lasts until each has released it.
 */
const struct paths *atlas_hold_paths(struct atlas *atlas, const bool *is_up);
void atlas_release_paths(struct atlas *atlas, const struct paths *paths);

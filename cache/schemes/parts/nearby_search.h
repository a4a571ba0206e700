/*
 * eNCache's search (thesis algorithm 3.1), which PeNCache shares. While an Interest follows its
 * path, each router probes the caches within a few hops that no router before it has. A probe is
 * what the thesis marks with NoPITEntry.
 */
#pragma once

#include "cache/scheme.h"

/* VisitedNodes keeps the latest that many. A router that has dropped out of it may be probed again.
 */
#define MAX_VISITED 48

#define REACH_SETTING                                                             \
	{                                                                         \
		"hops", 1, 0, 5, "how far off the path caches are searched", true \
	}

/* Names the probes, and writes VisitedNodes. */
void nearby_search(struct station *station, const struct visit *visit, unsigned hops);

/* eNCache's admission (algorithm 3.2), if a full router in the core `would_evict` for the Data. */
bool nearby_admits(struct station *station, const struct visit *visit, bool would_evict);

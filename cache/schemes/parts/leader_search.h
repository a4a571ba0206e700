/*
 * Searching a community through its leader, once, for CPePC (thesis algorithm 6.6) and DPCCache.
 *
 * The first router of a community that an Interest meets asks the leader. The leader answers with
 * the Data, or with the member that holds it, or says that the community lacks it. In that last
 * reply it also names the router on the Interest's path, if any, that is to keep the Data. So the
 * placement costs no message of its own, and no Data waits for a decision.
 *
 * A scheme that uses this has a directory at the leader and a slate of struct slate_mark, and gives
 * its memo to it.
 */
#pragma once

#include "cache/scheme.h"

#define MAX_CANDIDATES 16

/* The members on the path, from the one that asked towards the origin. */
struct candidates {
	uint16_t nodes[MAX_CANDIDATES];
	unsigned count;
	bool first_is_edge; /* The request came from its own consumer. */
};

/* Runs at the leader. Returns the candidate that is to keep the Data, or NO_NODE. */
typedef unsigned placement_rule(struct station *station, const struct visit *visit,
                                const struct candidates *candidates);

void leader_search_on_miss(struct station *station, const struct visit *visit,
                           placement_rule *place);
void leader_search_on_question(struct station *station, const struct visit *visit,
                               placement_rule *place);
void leader_search_on_refusal(struct station *station, const struct visit *visit);
/* Whether the leader has chosen this router for the Data. */
bool leader_search_has_placed(const struct station *station, const struct visit *visit);

/* Of a member's store, as it last told the leader. */
static inline float member_occupancy(const struct station *station, unsigned member)
{
	float occupancy;

	__atomic_load(&station->directory->holders[member].occupancy, &occupancy, __ATOMIC_RELAXED);
	return occupancy;
}

/*
 * Choosing one router of the path to keep the Data. An origin knows nothing of notes, so each
 * router works out the choice as if it were the last, and the one that is last sends it down in
 * CacheLocation. A scheme that uses this leaves it the first node of its memo.
 */
#pragma once

#include "cache/scheme.h"

/* As the Interest goes on. `node` may be NO_NODE. */
static inline void placement_choose(const struct visit *visit, unsigned node)
{
	visit->memo->nodes[0] = (uint16_t)(node + 1);
}

/* With Data that leaves this router. */
static inline void placement_announce(struct station *station, unsigned node)
{
	if (node != NO_NODE && node != station->view->self)
		note_put_number(&station->act.notes, NOTE_CACHE_LOCATION, node);
}

/* As Data arrives: passes the choice on, and returns whether it is this router. */
static inline bool placement_on_data(struct station *station, const struct visit *visit)
{
	unsigned node =
		(uint16_t)(visit->from == NO_NODE
	                           ? visit->memo->nodes[0] - 1U
	                           : note_number(visit->notes, NOTE_CACHE_LOCATION, NO_NODE));

	placement_announce(station, node);
	return node == station->view->self;
}

/* The best router that the Interest has passed, as its Candidates say, or NO_NODE. */
static inline unsigned placement_best_so_far(const struct station *station,
                                             const struct visit *visit)
{
	uint16_t best;

	return note_nodes(visit->notes, NOTE_CANDIDATES, station->view->chart->count, &best, 1)
	               ? best
	               : NO_NODE;
}

/* Chooses the best so far, and tells the next router. */
static inline void placement_propose(struct station *station, const struct visit *visit,
                                     unsigned node)
{
	const uint16_t best = (uint16_t)node;

	placement_choose(visit, node);
	note_put_nodes(&station->act.notes, NOTE_CANDIDATES, &best, node != NO_NODE);
}

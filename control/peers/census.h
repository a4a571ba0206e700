/*
 * Pools the requests that edge routers count, as the scheme's census_terms say. When a period ends,
 * members report to their leader. A little later leaders exchange their communities' counts, and a
 * little after that they settle the scores. Whatever comes late counts in the next period, so
 * nodes need not keep time together. Control thread only.
 */
#pragma once

#include "cache/scorebook.h"
#include "control/peers/message.h"

/* Of one period's names, a node passes on only this many, the hottest. */
#define CENSUS_MOST_NAMES ((size_t)32768)

struct peers;

struct census {
	struct scorebook reported; /* By members, since the last exchange. */
	struct scorebook heard; /* From other leaders, and what has been told them, since the last
	                        settling. */
	struct scorebook asked; /* On demand: what was reported up to the last exchange. */
	struct scorebook own, others; /* Running totals or averages. */
	uint64_t exchange_ns, settle_ns;
};

void census_init(struct peers *peers);
void census_free(struct census *census);

void census_on_period(struct peers *peers, struct tally *const *tallies, size_t count);
void census_on_message(struct peers *peers, struct message *message);
/* Returns when to call again. */
uint64_t census_tick(struct peers *peers);

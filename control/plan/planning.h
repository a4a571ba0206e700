/*
 * A node's part in the `plan` scheme: it reports its demand, merges its community's if it leads,
 * keeps the plan, and makes the next if it is the planner. That is the most central router that is
 * alive. Control thread only.
 */
#pragma once

#include "control/plan/placer.h"
#include "control/plan/replica.h"
#include "control/plan/reports.h"

struct planning {
	struct report own, community;
	struct replica replica;
	uint16_t planner;
	uint64_t period_ns, next_period_ns;
	/* The rest is the planner's. */
	struct history history;
	struct router_facts *facts;
	struct placer *placer; /* While a plan is being made. */
	uint64_t next_step_ns;
	bool is_informed; /* It has seen enough to improve on the plan in force. */
	bool has_majority;
	bool is_owed;     /* A plan, at the end of this period, as the network has changed. */
	double seen;      /* Requests since it took over. */
	double unplanned; /* Samples since the last plan was begun. */
	unsigned periods; /* Since the last epoch ended. */
};

/* NULL if the scheme has no planner. */
struct planning *planning_create(struct peers *peers);
/* These two accept NULL. */
void planning_destroy(struct planning *planning);
void planning_follow_view(struct peers *peers, struct planning *planning);

void planning_on_message(struct peers *peers, struct planning *planning, struct message *message);
/* Returns when to call again. */
uint64_t planning_tick(struct peers *peers, struct planning *planning);

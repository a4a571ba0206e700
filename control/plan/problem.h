/*
 * What one plan is made from: a snapshot of demand and of the network, which owns all that it
 * points to, so that it can be worked on a little at a time. Control thread only.
 */
#pragma once

#include "cache/scheme.h"
#include "control/plan/copies.h"
#include "control/plan/history.h"

/* The most runs that are planned one by one: the head of the demand. */
#define MOST_PLANNED_RUNS ((size_t)16384)

/* What the planner has been told of a router. */
struct router_facts {
	double requests;   /* From its consumers, fading. */
	uint32_t capacity; /* In packets. */
	uint32_t grain;    /* How many requests one of its samples stands for. */
	bool is_heard;
};

struct head_run {
	struct want want; /* Its count is its share of all requests. */
	float evidence;   /* The requests that this rests on. */
	float by_region[HISTORY_REGIONS];
};

struct problem {
	size_t count;       /* Of routers. */
	float *round_trips; /* In ms, count * count. */
	struct problem_router {
		float share;     /* Of its region's requests. */
		float weight;    /* Of all requests. */
		float origin_ms; /* The round trip to its own origin, and the price. */
		uint32_t room;   /* What the plan has not yet used. */
		uint8_t region;
		bool is_away; /* It does not cooperate. */
	} * routers;
	struct head_run *runs; /* In descending order of demand. */
	size_t run_count;
	float hysteresis;
	float horizon; /* The requests for which a plan can be expected to hold. */
};

/* The history's epoch has just been closed. `facts` has one item for each router. */
void problem_init(struct problem *problem, const struct view *view,
                  const struct router_facts *facts, const struct history *history,
                  const struct plan_terms *terms);
void problem_free(struct problem *problem);

static inline unsigned region_of(const struct view *view, unsigned node)
{
	return view_chart(view, node)->community % HISTORY_REGIONS;
}

static inline const float *round_trips_from(const struct problem *problem, size_t router)
{
	return problem->round_trips + router * problem->count;
}

/* What a request costs at a router if no cache answers it. */
static inline float miss_cost(const struct problem *problem, size_t router,
                              const struct head_run *run)
{
	return round_trips_from(problem, router)[run->want.origin] +
	       problem->routers[run->want.origin].origin_ms;
}

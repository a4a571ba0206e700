#include "control/plan/problem.h"

#include <stdlib.h>

/* To a router that is cut off: far, so that an origin there makes its runs worth keeping. */
#define UNREACHABLE_MS 2000
/* A run that was asked for once is more likely chance than demand. */
#define LEAST_EVIDENCE 1.5

static void survey_routers(struct problem *problem, const struct view *view,
                           const struct router_facts *facts, const struct plan_terms *terms)
{
	double in_region[HISTORY_REGIONS] = {0};
	double all = 0;

	for (unsigned i = 0; i < problem->count; i++) {
		in_region[region_of(view, i)] += view_cooperates(view, i) ? facts[i].requests : 0;
		all += view_cooperates(view, i) ? facts[i].requests : 0;
	}
	for (unsigned i = 0; i < problem->count; i++) {
		bool has_demand = view_cooperates(view, i) && facts[i].requests > 0;

		problem->routers[i] = (struct problem_router){
			.share = has_demand ? (float)(facts[i].requests /
		                                      in_region[region_of(view, i)])
		                            : 0,
			.weight = has_demand ? (float)(facts[i].requests / all) : 0,
			.origin_ms = (float)(view_chart(view, i)->origin_delay_us / 500.0 +
		                             terms->origin_price_ms),
			.room = view_cooperates(view, i) ? facts[i].capacity : 0,
			.region = (uint8_t)region_of(view, i),
			.is_away = !view_cooperates(view, i)};
		for (unsigned j = 0; j < problem->count; j++) {
			uint32_t delay_us = path_between(view->paths, i, j)->delay_us;

			problem->round_trips[i * problem->count + j] =
				delay_us == UNREACHABLE ? UNREACHABLE_MS : (float)delay_us / 500;
		}
	}
}

void problem_init(struct problem *problem, const struct view *view,
                  const struct router_facts *facts, const struct history *history,
                  const struct plan_terms *terms)
{
	size_t count = view->chart->count;
	size_t most = RTE_MIN(history->records.count, MOST_PLANNED_RUNS);

	*problem = (struct problem){.count = count,
	                            .round_trips = heap_zeroed(count * count * sizeof(float)),
	                            .routers = heap_zeroed(count * sizeof(*problem->routers)),
	                            .runs = heap_zeroed(most * sizeof(*problem->runs)),
	                            .hysteresis = (float)terms->hysteresis,
	                            .horizon = (float)(history->watched * history->grain)};
	survey_routers(problem, view, facts, terms);
	for (size_t i = 0; i < history->records.count && problem->run_count < most; i++) {
		const struct record *record = history_at(history, i);
		struct head_run *run = &problem->runs[problem->run_count];

		if (record->total < LEAST_EVIDENCE)
			continue;
		*run = (struct head_run){.want = record->want, .evidence = record->total};
		for (unsigned region = 0; region < HISTORY_REGIONS; region++)
			run->by_region[region] = history_demand(history, record, region);
		problem->run_count++;
	}
}

void problem_free(struct problem *problem)
{
	free(problem->round_trips);
	free(problem->routers);
	free(problem->runs);
}

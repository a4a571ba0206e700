#include "control/plan/placer.h"

#include <math.h>
#include <stdlib.h>

#include "control/plan/tail.h"

/* In multiplications. */
#define WORK_PER_STEP ((size_t)1 << 22)

/* A run's best next copy. Placing other runs' copies only takes choices away, so this is a bound.
 */
struct bid {
	float saving;    /* For each packet. */
	uint16_t router; /* NO_NODE until it has been worked out. */
	uint32_t run;
};

struct placer {
	struct problem problem;
	struct copies plan;
	struct bid *heap;
	size_t bid_count;
	float least_saving;
	double covered; /* The packets of the runs that have a copy. */
};

static void sink(struct placer *placer, size_t at)
{
	struct bid *heap = placer->heap;
	const struct bid moving = heap[at];

	for (size_t child; (child = 2 * at + 1) < placer->bid_count; at = child) {
		child += child + 1 < placer->bid_count &&
		         heap[child + 1].saving > heap[child].saving;
		if (heap[child].saving <= moving.saving)
			break;
		heap[at] = heap[child];
	}
	heap[at] = moving;
}

/* A new copy begins with a miss for each of its packets. */
static float cost_of_moving(const struct problem *problem, const struct head_run *run,
                            float miss_ms)
{
	return miss_ms * (float)run->want.size / problem->horizon;
}

struct placer *placer_start(const struct problem *problem)
{
	struct placer *placer = heap_zeroed(sizeof(*placer));
	float longest_ms = 0;

	placer->problem = *problem;
	placer->heap = heap_zeroed(problem->run_count * sizeof(*placer->heap));
	placer->bid_count = problem->run_count;
	placer->least_saving = tail_price_of_space(problem);
	for (size_t i = 0; i < problem->count * problem->count; i++)
		longest_ms = fmaxf(longest_ms, problem->round_trips[i]);
	for (size_t i = 0; i < problem->run_count; i++) {
		const struct head_run *run = &problem->runs[i];
		float most_ms = longest_ms + problem->routers[run->want.origin].origin_ms;

		placer->heap[i] =
			(struct bid){(run->want.count * most_ms * (1 + problem->hysteresis) +
		                      cost_of_moving(problem, run, most_ms)) /
		                             (float)run->want.size,
		                     NO_NODE, i};
	}
	for (size_t i = problem->run_count / 2; i-- > 0;)
		sink(placer, i);
	return placer;
}

void placer_free(struct placer *placer)
{
	if (!placer)
		return;
	problem_free(&placer->problem);
	copies_free(&placer->plan);
	free(placer->heap);
	free(placer);
}

/* Adds what a copy at each router would save one router's consumers, who now pay `cost`. */
static void add_savings(float *restrict savings, const float *restrict round_trips, size_t count,
                        float demand, float cost)
{
	for (size_t i = 0; i < count; i++) {
		float saved = cost - round_trips[i];

		savings[i] += demand * (saved + fabsf(saved)) * 0.5F;
	}
}

static void work_out(const struct placer *placer, const struct copies *old, struct bid *bid)
{
	const struct problem *problem = &placer->problem;
	const struct head_run *run = &problem->runs[bid->run];
	float savings[MAX_NODES];
	const uint64_t *copies;
	size_t count = copies_find(&placer->plan, run->want.key, &copies);

	memset(savings, 0, problem->count * sizeof(*savings));
	for (size_t router = 0; router < problem->count; router++) {
		const float *round_trips = round_trips_from(problem, router);
		float demand = run->by_region[problem->routers[router].region] *
		               problem->routers[router].share;
		float cost = miss_cost(problem, router, run);

		for (size_t i = 0; i < count; i++)
			cost = round_trips[copies[i] & COPY_HOLDER] < cost
			               ? round_trips[copies[i] & COPY_HOLDER]
			               : cost;
		if (demand > 0 && cost > 0)
			add_savings(savings, round_trips, problem->count, demand, cost);
	}
	count = copies_find(old, run->want.key, &copies);
	for (size_t i = 0; i < count; i++) {
		size_t holder = copies[i] & COPY_HOLDER;

		if (savings[holder] > 0)
			savings[holder] =
				savings[holder] * (1 + problem->hysteresis) +
				cost_of_moving(problem, run, miss_cost(problem, holder, run));
	}
	*bid = (struct bid){0, NO_NODE, bid->run};
	for (size_t router = 0; router < problem->count; router++)
		if (problem->routers[router].room >= run->want.size &&
		    savings[router] > bid->saving)
			*bid = (struct bid){savings[router], router, bid->run};
	bid->saving /= (float)run->want.size;
}

static void place(struct placer *placer, const struct bid *bid)
{
	const struct want *want = &placer->problem.runs[bid->run].want;
	const uint64_t *copies;

	if (bid->router == NO_NODE || placer->problem.routers[bid->router].room < want->size)
		return;
	placer->covered += copies_find(&placer->plan, want->key, &copies) == 0 ? want->size : 0;
	placer->problem.routers[bid->router].room -= want->size;
	copies_add(&placer->plan, copy_of(want->key, bid->router));
}

static bool has_space(const struct problem *problem)
{
	for (size_t i = 0; i < problem->count; i++)
		if (problem->routers[i].room > 0)
			return true;
	return false;
}

const struct copies *placer_step(struct placer *placer, const struct copies *old)
{
	const struct problem *problem = &placer->problem;
	struct bid *best = placer->heap;

	for (size_t work = 0;
	     placer->bid_count > 0 && best->saving > placer->least_saving &&
	     placer->plan.count + problem->count < MOST_COPIES && has_space(problem);
	     work += (problem->count + 16) * (problem->count + 16)) {
		if (work >= WORK_PER_STEP)
			return NULL;
		place(placer, best);
		work_out(placer, old, best);
		sink(placer, 0);
	}
	tail_plan(problem, placer->covered, old, &placer->plan);
	return &placer->plan;
}

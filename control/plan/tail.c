#include "control/plan/tail.h"

#include <math.h>
#include <stdlib.h>

/* A run's rate is trusted once it rests on this many requests. */
#define TRUSTED 8
#define FEWEST_TRUSTED 16
/* Admission by frequency holds about as well as a perfect cache of this share of its size. */
#define EFFICIENCY 0.6

/* The rate of the packet of rank x is `rate` * (x / `rank`)^-`exponent`, from that rank on. */
struct law {
	double rank, rate, exponent;
	double mass; /* The share of requests that are for packets before that rank. */
};

/* Returns false if too little is known. */
static bool fit(const struct problem *problem, struct law *law)
{
	size_t trusted = 0;
	struct law early = {0};

	while (trusted < problem->run_count && problem->runs[trusted].evidence >= TRUSTED)
		trusted++;
	if (trusted < FEWEST_TRUSTED)
		return false;
	*law = (struct law){0};
	for (size_t i = 0; i < trusted; i++) {
		law->rank += problem->runs[i].want.size;
		law->mass += problem->runs[i].want.count;
		if (i == trusted / 8)
			early = *law;
	}
	double mean_size = law->rank / (double)trusted;

	law->rate = problem->runs[trusted - 1].want.count / mean_size;
	early.rate = problem->runs[trusted / 8].want.count / mean_size;
	law->exponent =
		fmin(fmax(log(early.rate / law->rate) / log(law->rank / early.rank), 0.01), 2);
	return true;
}

/* The share of requests that are for the hottest `packets`. The law ends where that reaches 1. */
static double mass_of(const struct law *law, double packets)
{
	double power = fabs(1 - law->exponent) < 1e-3 ? 1e-3 : 1 - law->exponent;

	return fmin(fmax(law->mass + law->rate * law->rank *
	                                     (pow(fmax(packets, 1) / law->rank, power) - 1) / power,
	                 0),
	            1);
}

/* Of a request from a router that no cache answers, over the origins of the head. */
static double mean_miss_cost(const struct problem *problem, size_t router)
{
	size_t step = problem->run_count / 64 + 1;
	double sum = 0;
	unsigned count = 0;

	for (size_t i = 0; i < problem->run_count; i += step, count++)
		sum += miss_cost(problem, router, &problem->runs[i]);
	return sum / fmax(count, 1);
}

float tail_price_of_space(const struct problem *problem)
{
	double space = 0;
	double head = 0;
	double cost = 0;
	struct law law;

	for (size_t i = 0; i < problem->count; i++) {
		space += problem->routers[i].room;
		cost += problem->routers[i].weight * mean_miss_cost(problem, i);
	}
	for (size_t i = 0; i < problem->run_count; i++)
		head += problem->runs[i].want.size;
	if (space <= head || !fit(problem, &law))
		return 0;
	/* Suppose that half of all space holds the tail, in two copies. */
	double last = head + EFFICIENCY * space / 4;

	return (float)((mass_of(&law, last + 1) - mass_of(&law, last)) * cost / 4);
}

struct grouping_trial {
	uint16_t group_of[MAX_NODES]; /* Its first member, or NO_NODE for a router that holds no
	                                 range. */
	double cost;
};

static size_t nearest_free(const struct problem *problem, size_t from, const bool *is_free)
{
	size_t nearest = NO_NODE;

	for (size_t i = 0; i < problem->count; i++)
		if (is_free[i] &&
		    (nearest == NO_NODE ||
		     round_trips_from(problem, from)[i] < round_trips_from(problem, from)[nearest]))
			nearest = i;
	return nearest;
}

static size_t most_remote(const struct problem *problem, const bool *is_free)
{
	size_t remotest = NO_NODE;
	float most = -1;

	for (size_t i = 0; i < problem->count; i++) {
		if (is_free[i] && round_trips_from(problem, 0)[i] > most) {
			most = round_trips_from(problem, 0)[i];
			remotest = i;
		}
	}
	return remotest;
}

/* Ranges are shared evenly, so a router with under half the mean room takes none. */
static void form_groups(const struct problem *problem, size_t size, uint16_t *group_of)
{
	bool is_free[MAX_NODES];
	double space = 0;

	for (size_t i = 0; i < problem->count; i++)
		space += problem->routers[i].room;
	for (size_t i = 0; i < problem->count; i++) {
		is_free[i] = 2.0 * problem->routers[i].room * (double)problem->count > space;
		group_of[i] = NO_NODE;
	}
	for (size_t first; (first = most_remote(problem, is_free)) != NO_NODE;) {
		for (size_t next = first, taken = 0; next != NO_NODE && taken < size; taken++) {
			is_free[next] = false;
			group_of[next] = (uint16_t)first;
			next = nearest_free(problem, first, is_free);
		}
	}
}

/*
 * The mean cost of a request for the tail. A router uses the group of the nearest that has one. A
 * member that is away costs only its space, as the others have taken its ranges.
 */
static double cost_of(const struct problem *problem, const struct law *law, double covered,
                      const uint16_t *group_of)
{
	double tail = 1 - mass_of(law, covered);
	bool has_group[MAX_NODES];
	double miss_ms[MAX_NODES];
	double cost = 0;

	for (size_t i = 0; i < problem->count; i++) {
		has_group[i] = group_of[i] != NO_NODE && !problem->routers[i].is_away;
		miss_ms[i] = mean_miss_cost(problem, i);
	}
	for (size_t i = 0; i < problem->count; i++) {
		size_t nearest = nearest_free(problem, i, has_group);
		double members = 0, space = 0, trips = 0, misses = 0;

		for (size_t j = 0; j < problem->count; j++) {
			if (nearest == NO_NODE ? j != i
			                       : !has_group[j] || group_of[j] != group_of[nearest])
				continue;
			members++;
			space += problem->routers[j].room;
			trips += round_trips_from(problem, i)[j];
			misses += miss_ms[j];
		}
		double missed = (1 - mass_of(law, covered + EFFICIENCY * space)) / fmax(tail, 1e-9);

		cost += problem->routers[i].weight * (trips + missed * misses) / members;
	}
	return cost;
}

static uint64_t membership(unsigned group, unsigned router)
{
	return copy_of(popularity_key(mix64(group + 1)), COPY_OF_TAIL | router);
}

static bool read_old_groups(const struct problem *problem, const struct copies *old,
                            uint16_t *group_of)
{
	bool has_any = false;

	for (unsigned router = 0; router < problem->count; router++) {
		group_of[router] = NO_NODE;
		for (unsigned group = 0; group < problem->count && group_of[router] == NO_NODE;
		     group++)
			if (copies_have(old, membership(group, router)))
				group_of[router] = (uint16_t)group;
		has_any |= group_of[router] != NO_NODE;
	}
	return has_any;
}

void tail_plan(const struct problem *problem, double covered, const struct copies *old,
               struct copies *plan)
{
	struct grouping_trial best;
	struct grouping_trial trial;
	struct law law;
	bool had_groups = read_old_groups(problem, old, best.group_of);

	if (fit(problem, &law)) {
		/* Regrouping moves most of what the groups hold. */
		best.cost = cost_of(problem, &law, covered, best.group_of) /
		            (1 + problem->hysteresis / 4);
		for (size_t size = had_groups ? 1 : 2; size < 2 * problem->count; size *= 2) {
			form_groups(problem, size, trial.group_of);
			for (size_t i = 0; size == 1 && i < problem->count; i++)
				trial.group_of[i] = NO_NODE;
			trial.cost = cost_of(problem, &law, covered, trial.group_of);
			if (trial.cost < best.cost)
				best = trial;
		}
	}
	for (unsigned router = 0; router < problem->count; router++)
		if (best.group_of[router] != NO_NODE)
			copies_add(plan, membership(best.group_of[router], router));
}

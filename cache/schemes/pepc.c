/*
 * Popularity-based early predictive caching (thesis section 6.3): each router scores names by its
 * own requests, and asks more of a name the fuller its store is. docs/caching.md gives the readings
 * taken where the text is unclear.
 */
#include "cache/red.h"
#include "cache/scheme.h"

enum {
	RHO1,
	RHO2,
	PMAX,
	LAMBDA,
	OMEGA,
	PERIOD
};

static const struct scheme_setting table[] = {
	[RHO1] = {"rho1", 0.2, 0, 1, "the occupancy below which all Data is stored"},
	[RHO2] = {"rho2", 0.6, 0, 1, "the occupancy from which a name needs the mean score"},
	[PMAX] = {"pmax", 1, 0, 1, "the share of the top score needed just below rho2"},
	[LAMBDA] = {"lambda", 0.125, 0, 0.99, "the weight of the past in a score"},
	[OMEGA] = {"omega", 0.125, 0.001, 1, "the weight of the present in average occupancy"},
	[PERIOD] = {"period_s", 10, 0.01, 3600, "the seconds between updates of the scores"},
};

static const char *check(const double *settings)
{
	return settings[RHO1] > settings[RHO2] ? "rho1 must not be above rho2" : NULL;
}

static void on_start(void *state, const double *settings)
{
	*(struct red *)state = (struct red){.low = (float)settings[RHO1],
	                                    .high = (float)settings[RHO2],
	                                    .ceiling = (float)settings[PMAX],
	                                    .weight = (float)settings[OMEGA]};
}

static bool on_data(void *state, const struct arrival *arrival)
{
	return red_on_arrival(state, store_occupancy(arrival->store), arrival->scores,
	                      scores_get(arrival->scores, arrival->key));
}

static double period_seconds(const double *settings)
{
	return settings[PERIOD];
}

static struct scores *on_period(const struct period *period)
{
	return popularity_close_period(period->popularity, period->last, period->tallies,
	                               period->tally_count, period->settings[LAMBDA]);
}

const struct scheme scheme_pepc = {
	.name = "pepc",
	.summary = "store what has been popular, more strictly as the store fills",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.check = check,
	.state_size = sizeof(struct red),
	.on_start = on_start,
	.on_data = on_data,
	.period_seconds = period_seconds,
	.on_period = on_period,
};

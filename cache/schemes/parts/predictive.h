/* What PePC and CPePC share: their first settings, and a router's own admission and scores. */
#pragma once

#include "cache/red.h"
#include "cache/scheme.h"

enum {
	RHO1,
	RHO2,
	PMAX,
	LAMBDA,
	OMEGA,
	PERIOD,
	PREDICTIVE_SETTING_COUNT
};

#define PREDICTIVE_SETTINGS                                                                     \
	[RHO1] = {"rho1", 0.2, 0, 1, "the occupancy below which all Data is stored"},           \
	[RHO2] = {"rho2", 0.6, 0, 1, "the occupancy from which a name needs the mean score"},   \
	[PMAX] = {"pmax", 1, 0, 1, "the share of the top score needed just below rho2"},        \
	[LAMBDA] = {"lambda", 0.125, 0, 0.99, "the weight of the past in a score"},             \
	[OMEGA] = {"omega", 0.125, 0.001, 1, "the weight of the present in average occupancy"}, \
	[PERIOD] = PERIOD_SETTING(10)

static inline const char *predictive_check(const double *settings)
{
	return settings[RHO1] > settings[RHO2] ? "rho1 must not be above rho2" : NULL;
}

static inline struct red predictive_red(const double *settings)
{
	return (struct red){.low = (float)settings[RHO1],
	                    .high = (float)settings[RHO2],
	                    .ceiling = (float)settings[PMAX],
	                    .weight = (float)settings[OMEGA]};
}

/* Algorithm 6.3. */
static inline bool predictive_admits(struct red *red, const struct station *station,
                                     const struct visit *visit)
{
	return red_on_arrival(red, store_occupancy(station->store), station->scores,
	                      scores_get(station->scores, visit->key));
}

static inline struct scores *predictive_on_period(const struct period *period)
{
	return popularity_close_period(period->popularity, period->last, period->tallies,
	                               period->tally_count, period->settings[LAMBDA]);
}

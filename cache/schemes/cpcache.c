/*
 * CPCache: an edge router reports its requests to the nearest designated node, which answers with
 * their popularity, and once the router is full it stores only what has reached a threshold.
 */
#include "cache/scheme.h"

enum {
	THETA,
	OMEGA,
	CANDIDATES,
	PERIOD
};

static const struct scheme_setting table[] = {
	[THETA] = {"theta", 50, 0, 1e9, "the popularity that a full edge router asks for"},
	[OMEGA] = {"omega", 0.125, 0, 1, "the weight of the global count"},
	[CANDIDATES] = CANDIDATES_SETTING(0.05),
	[PERIOD] = PERIOD_SETTING(10),
};

/* Equation 1, (1 - omega) * local + omega * global, where the global count includes the local. */
static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD],
	                      .grouping = {GROUP_DESIGNATED, settings[CANDIDATES]},
	                      .census = {.kind = CENSUS_ON_DEMAND,
	                                 .own_weight = 1,
	                                 .others_weight = settings[OMEGA],
	                                 .answers_members = true}};
}

/* Algorithm 4. */
static bool on_data(struct station *station, const struct visit *visit)
{
	return !visit->is_first || visit->is_alone || station_has_room(station, visit) ||
	       scores_get(station->shared, visit->key) >= station->settings[THETA];
}

const struct scheme scheme_cpcache = {
	.name = "cpcache",
	.summary =
		"store everything in the core, and at the edge what designated nodes call popular",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.on_data = on_data,
};

/*
 * Popularity-based early predictive caching (thesis section 6.3): each router scores names by its
 * own requests, and asks more of a name the fuller its store is. docs/schemes.md gives the readings
 * taken where the text is unclear.
 */
#include "cache/schemes/parts/predictive.h"

static const struct scheme_setting table[] = {PREDICTIVE_SETTINGS};

static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD]};
}

static void on_start(struct station *station)
{
	*(struct red *)station->state = predictive_red(station->settings);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	return predictive_admits(station->state, station, visit);
}

const struct scheme scheme_pepc = {
	.name = "pepc",
	.summary = "store what has been popular, more strictly as the store fills",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.check = predictive_check,
	.terms = terms,
	.state_size = sizeof(struct red),
	.on_start = on_start,
	.on_data = on_data,
	.on_period = predictive_on_period,
};

/*
 * PeNCache (thesis section 4.3). Designated nodes pool the edge routers' counts, and an Interest
 * carries its name's in GlobalCount. The slate holds this router's own.
 */
#include "cache/schemes/parts/cache_flag.h"
#include "cache/schemes/parts/nearby_search.h"

enum {
	HOPS,
	OMEGA,
	CANDIDATES,
	PERIOD
};

static const struct scheme_setting table[] = {
	[HOPS] = REACH_SETTING,
	[OMEGA] = {"omega", 0.125, 0, 1, "the weight of the global count"},
	[CANDIDATES] = CANDIDATES_SETTING(0.02),
	[PERIOD] = PERIOD_SETTING(60),
};

struct state {
	float top; /* The greatest popularity that this worker has seen. */
};

static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD],
	                      .grouping = {GROUP_DESIGNATED, settings[CANDIDATES]},
	                      .census.kind = CENSUS_TOTALS};
}

static float global_count(const struct station *station, const struct visit *visit)
{
	return visit->is_first ? scores_get(station->shared, visit->key)
	                       : note_real(visit->notes, NOTE_GLOBAL_COUNT);
}

/* Counts a request, and gives equation 4.1. */
static float count(struct station *station, const struct visit *visit)
{
	struct state *state = station->state;
	double omega = station->settings[OMEGA];
	float popularity = (float)((1 - omega) * slate_count(&station->slate, visit->key)->weight +
	                           omega * global_count(station, visit));

	state->top = popularity > state->top ? popularity : state->top;
	return popularity;
}

static void on_hit(struct station *station, const struct visit *visit)
{
	count(station, visit);
	cache_flag_raise(station);
}

static void on_miss(struct station *station, const struct visit *visit)
{
	visit->memo->reals[0] = count(station, visit);
	nearby_search(station, visit, (unsigned)station->settings[HOPS]);
	note_put_real(&station->act.notes, NOTE_GLOBAL_COUNT, global_count(station, visit));
}

/* Algorithm 4.3. By equation 4.2 the threshold is the top popularity over the name's own. */
static bool on_data(struct station *station, const struct visit *visit)
{
	const struct state *state = station->state;
	float popularity = visit->memo->reals[0];

	return nearby_admits(station, visit, popularity * popularity >= state->top);
}

const struct scheme scheme_pencache = {
	.name = "pencache",
	.summary = "eNCache's search, with admission by local and global request counts",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.state_size = sizeof(struct state),
	.slate_record_size = sizeof(struct slate_mark),
	.on_hit = on_hit,
	.on_miss = on_miss,
	.on_data = on_data,
};

/*
 * Cooperative PePC (thesis section 6.4): communities search through their leaders and keep one copy
 * each, and a leader places Data by PePC's rule, on scores from the whole network's requests.
 */
#include "cache/schemes/parts/leader_search.h"
#include "cache/schemes/parts/predictive.h"

enum {
	TAU = PREDICTIVE_SETTING_COUNT,
	NEAR_CONSUMER,
	NOTICE_MS
};

static const struct scheme_setting table[] = {
	PREDICTIVE_SETTINGS,
	[TAU] = TAU_SETTING(0.15),
	[NEAR_CONSUMER] = {"near_consumer", 1, 0, 1,
                           "1 tries routers from the consumer's side, and 0 from the origin's",
                           true},
	[NOTICE_MS] = NOTICE_SETTING(20),
};

struct state {
	struct red alone;
	struct red members[MAX_NODES]; /* For as long as this node leads them. */
};

static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD],
	                      .grouping = {GROUP_BY_BETWEENNESS, settings[TAU]},
	                      .census = {.kind = CENSUS_AVERAGE, .lambda = settings[LAMBDA]},
	                      .directory = DIRECTORY_AT_LEADER,
	                      .notice_ms = settings[NOTICE_MS]};
}

static void on_start(struct station *station)
{
	struct state *state = station->state;

	state->alone = predictive_red(station->settings);
	for (size_t i = 0; i < RTE_DIM(state->members); i++)
		state->members[i] = state->alone;
}

/* Algorithm 6.7. */
static unsigned place(struct station *station, const struct visit *visit,
                      const struct candidates *candidates)
{
	struct state *state = station->state;
	float score = scores_get(station->shared, visit->key);

	for (unsigned i = 0; i < candidates->count; i++) {
		unsigned member = candidates->nodes[station->settings[NEAR_CONSUMER] > 0
		                                            ? i
		                                            : candidates->count - 1 - i];

		if (red_on_arrival(&state->members[member], member_occupancy(station, member),
		                   station->shared, score))
			return member;
	}
	return NO_NODE;
}

static void on_miss(struct station *station, const struct visit *visit)
{
	leader_search_on_miss(station, visit, place);
}

static void on_question(struct station *station, const struct visit *visit)
{
	leader_search_on_question(station, visit, place);
}

static bool on_data(struct station *station, const struct visit *visit)
{
	struct state *state = station->state;

	return visit->is_alone ? predictive_admits(&state->alone, station, visit)
	                       : leader_search_has_placed(station, visit);
}

const struct scheme scheme_cpepc = {
	.name = "cpepc",
	.summary = "PePC in communities, each searched through its leader and holding one copy",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.check = predictive_check,
	.terms = terms,
	.cooperates = true,
	.state_size = sizeof(struct state),
	.slate_record_size = sizeof(struct slate_mark),
	.on_start = on_start,
	.on_miss = on_miss,
	.on_question = on_question,
	.on_refusal = leader_search_on_refusal,
	.on_data = on_data,
	.on_period = predictive_on_period,
};

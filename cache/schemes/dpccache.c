/*
 * DPCCache (thesis sections 5.3 and 5.5): communities search through the member of highest degree,
 * which lets them keep one copy, and works out a name's popularity only once it is requested there.
 * The store evicts as many entries as Data of any size needs, and each is offered to a member.
 */
#include "cache/schemes/parts/leader_search.h"
#include "cache/schemes/parts/relocation.h"

enum {
	ETA,
	DELTA,
	TAU,
	PERIOD,
	NOTICE_MS
};

static const struct scheme_setting table[] = {
	[ETA] = {"eta", 0.125, 0, 1, "the weight of the community's own count"},
	[DELTA] = {"delta", 5, 0, 1e9, "the popularity that a full router in the core asks for"},
	[TAU] = TAU_SETTING(0.025),
	[PERIOD] = PERIOD_SETTING(10),
	[NOTICE_MS] = NOTICE_SETTING(20),
};

/* Equation 5.3 and algorithm 5.5. */
static struct terms terms(const double *settings)
{
	return (struct terms){.period_s = settings[PERIOD],
	                      .grouping = {GROUP_BY_DEGREE, settings[TAU]},
	                      .census = {.kind = CENSUS_ON_DEMAND,
	                                 .own_weight = settings[ETA],
	                                 .others_weight = 1 - settings[ETA],
	                                 .averages_others = true},
	                      .directory = DIRECTORY_AT_LEADER,
	                      .notice_ms = settings[NOTICE_MS]};
}

/* Algorithm 5.3, for each router in the order in which the Data reaches them. */
static unsigned place(struct station *station, const struct visit *visit,
                      const struct candidates *candidates)
{
	bool is_popular = scores_get(station->shared, visit->key) >= station->settings[DELTA];

	for (unsigned i = candidates->count; i-- > 0;)
		if (is_popular || member_occupancy(station, candidates->nodes[i]) < 1 ||
		    (i == 0 && candidates->first_is_edge))
			return candidates->nodes[i];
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
	if (visit->is_alone)
		return visit->is_first || station_has_room(station, visit);
	return leader_search_has_placed(station, visit);
}

/* Algorithm 5.4. Every member can work out what the leader would choose. */
static unsigned on_evict(const struct station *station, uint64_t hash)
{
	const struct view *view = station->view;

	if (view->member_count < 2)
		return NO_NODE;
	unsigned pick = relocation_pick(hash, view->member_count - 1);

	return view->members[pick + (view->members[pick] >= view->self)];
}

const struct scheme scheme_dpccache = {
	.name = "dpccache",
	.summary = "communities with one copy each, a popularity threshold, and relocation",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.slate_record_size = sizeof(struct slate_mark),
	.on_miss = on_miss,
	.on_question = on_question,
	.on_refusal = leader_search_on_refusal,
	.on_data = on_data,
	.on_evict = on_evict,
	.on_offer = relocation_on_offer,
};

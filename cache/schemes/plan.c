/*
 * Planned placement, as workers see it. A request's first router sends it straight to the nearest
 * planned copy, whose holder fetches it if need be. No other router steers it, so routers with
 * different plans cannot make a loop. All else is admitted by its frequency at this router.
 */
#include "cache/plan.h"
#include "cache/scheme.h"

/* How far from the eviction policy's choice an entry that is not planned is looked for. */
#define VICTIM_REACH 32
/* Data no more frequent than the last victim is turned away unseen, but for one in this many. */
#define LOOKS_EVERY 16

enum {
	PRICE,
	HYSTERESIS,
	TAU,
	PERIOD
};

static const struct scheme_setting table[] = {
	[PRICE] = {"origin_price_ms", 20, 0, 10000,
                   "what a trip to an origin costs beyond its round trip"},
	[HYSTERESIS] = {"hysteresis", 0.15, 0, 10,
                        "the share by which a new copy must beat one that is in place"},
	[TAU] = TAU_SETTING(0.05),
	[PERIOD] = {"period_s", 10, 0.01, 3600, "the least seconds between plans"},
};

struct state {
	unsigned bar; /* The last victim's frequency. */
	unsigned turned_away;
};

static struct terms terms(const double *settings)
{
	return (struct terms){.has_frequencies = true,
	                      .grouping = {GROUP_BY_BETWEENNESS, settings[TAU]},
	                      .plan = {settings[PERIOD], settings[PRICE], settings[HYSTERESIS]}};
}

static uint64_t on_sample(const struct visit *visit, uint64_t weight)
{
	if (visit->origin == NO_NODE)
		return 0;
	struct run run = plan_run(visit->name);
	const struct sighting sighting = {run.key, visit->origin, run.place,
	                                  RTE_MIN(weight, SIGHTING_MOST_WEIGHT)};

	return load64((const uint8_t *)&sighting);
}

static bool is_worth_the_trip(const struct station *station, unsigned holder, unsigned origin)
{
	const struct view *view = station->view;

	return view_path(view, holder)->delay_us <=
	       (double)view_path(view, origin)->delay_us +
	               view_chart(view, origin)->origin_delay_us + 500 * station->settings[PRICE];
}

static uint32_t shared_key(struct name name)
{
	return plan_run(name).key;
}

/* The memo keeps the run's own holder, plus one. */
static void on_miss(struct station *station, const struct visit *visit)
{
	if (station->shared->listed == 0)
		return;
	uint32_t key = visit->key ?: shared_key(visit->name);
	unsigned holder = plan_holder(station->shared, key);

	visit->memo->nodes[0] = (uint16_t)(holder + 1);
	if (!visit->is_first || !visit->may_detour)
		return;
	if (holder == NO_NODE)
		holder = plan_holder(station->shared, plan_range_key(key % PLAN_RANGES));
	if (holder != station->view->self && view_cooperates(station->view, holder) &&
	    is_worth_the_trip(station, holder, visit->origin))
		station_detour(station, DETOUR_DELEGATE, holder);
}

static unsigned holder_of(const struct station *station, const struct stored *stored)
{
	return station->shared->listed > 0
	               ? plan_holder(station->shared, shared_key(stored_key(stored)))
	               : NO_NODE;
}

static bool is_planned_here(const struct station *station, const struct stored *stored)
{
	return holder_of(station, stored) == station->view->self;
}

/* The first in line to leave that is not planned here, or else the very first; or NULL. */
static struct stored *find_victim(struct station *station, bool *is_planned)
{
	struct store *store = station->store;
	uint32_t refs[VICTIM_REACH];
	unsigned count = store_peek(store, refs, 1);

	for (unsigned i = 0; i < count; i++) {
		*is_planned = is_planned_here(station, store_at(store, refs[i]));
		if (!*is_planned)
			return store_at(store, refs[i]);
		/* In a large store the first is seldom planned, so only now are the rest found. */
		count = i == 0 ? store_peek(store, refs, VICTIM_REACH) : count;
	}
	/* Planned entries must not hide the others behind them for good. */
	for (unsigned i = 1; count == VICTIM_REACH && i < count; i++)
		store_touch(store, store_at(store, refs[i]));
	return count > 0 ? store_at(store, refs[0]) : NULL;
}

/* By more than chance would give. */
static bool surpasses(unsigned frequency, unsigned other)
{
	return frequency >= 2 * other + 4 ||
	       (frequency == FREQUENCY_MOST && other < FREQUENCY_MOST);
}

/* Only a crowd that the plan has not foreseen outweighs a planned copy. */
static bool on_data(struct station *station, const struct visit *visit)
{
	struct state *state = station->state;
	unsigned holder = (uint16_t)(visit->memo->nodes[0] - 1);
	unsigned frequency = frequency_of(&station->frequencies, visit->local_hash);
	bool is_mine = holder == station->view->self;
	bool victim_is_mine = false;

	if (station_has_room(station, visit))
		return true;
	if (!is_mine &&
	    (frequency < 2 || (frequency <= state->bar && ++state->turned_away % LOOKS_EVERY != 0)))
		return false;
	station->act.victim = find_victim(station, &victim_is_mine);
	if (!station->act.victim)
		return false;
	state->bar = frequency_of(&station->frequencies, station->act.victim->hash);
	if (is_mine)
		return victim_is_mine ? frequency > state->bar
		                      : !surpasses(state->bar, frequency) ||
		                                holder_of(station, station->act.victim) != NO_NODE;
	return victim_is_mine ? holder == NO_NODE && surpasses(frequency, state->bar)
	                      : frequency > state->bar;
}

const struct scheme scheme_plan = {
	.name = "plan",
	.summary = "place copies by measured demand, and send each request to the nearest",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.terms = terms,
	.cooperates = true,
	.state_size = sizeof(struct state),
	.shared_key = shared_key,
	.on_sample = on_sample,
	.on_miss = on_miss,
	.on_data = on_data,
};

#include "bench/forward/trial.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include <rte_cycles.h>

#include "bench/forward/churn.h"
#include "bench/progress.h"
#include "cache/scheme.h"

#define LEAST_HIT_RATIO 0.99
/* Of a measurement's duration: how long latency is taken, and how long the bounce warms up. */
#define SHORT_SHARE 0.25

/* A member's store is filled by others' decisions, which may take this many periods. */
#define FILL_PERIODS 5
#define FILL_PASSES 5

const char *const stage_names[STAGES] = {"parse", "probe", "follow", "act", "io"};

struct course {
	struct rig *rig;
	struct result *result;
	struct zipf zipf;
	struct demand demand;
	const char *stage;
	struct effort effort; /* Of the latest spell. */
};

static void show(const struct course *course, const char *stage, const char *detail)
{
	const struct trial *trial = &course->result->trial;

	progress_show("%s, %s: %s%s", case_names[trial->which], trial->scheme->name, stage, detail);
}

static double mpps_of(const struct outcome *outcome, double seconds)
{
	return (double)(outcome->asked + outcome->produced) / seconds / 1e6;
}

static bool on_tick(void *context, double seconds, struct error *error)
{
	struct course *course = context;
	struct rig *rig = course->rig;
	char detail[64];

	snprintf(detail, sizeof(detail), ", %.1f s, %.2f Mpps", seconds,
	         mpps_of(&rig->players.outcome, seconds));
	show(course, course->stage, seconds > 0.05 ? detail : "");
	return rig_check(rig, error);
}

static bool play(struct course *course, const char *stage, struct spell spell, struct error *error)
{
	struct rig *rig = course->rig;
	const struct outcome *outcome = &rig->players.outcome;

	course->stage = stage;
	spell.demand = spell.demand ? spell.demand : &course->demand;
	spell.window = rig->settings->window;
	spell.yields =
		rig->cpu_count == 1 || (rig->has_leader && rig->leader_cpu == rig->generator_cpu);
	spell.on_tick = on_tick;
	spell.context = course;

	const struct cables cables = {&rig->memif.cable, &rig->memif.cable};
	bool played = generator_run(cables, &rig->players, &spell, &course->effort, error);

	course->result->asked += outcome->asked;
	course->result->lost += outcome->lost;
	course->result->wrong += outcome->wrong;
	return played;
}

/* Names fall unevenly among the workers, so each shard is left six standard deviations of room. */
static uint32_t names_that_fit(const struct settings *settings)
{
	uint64_t shard = settings->entries / settings->workers;
	double names = (double)settings->workers * ((double)shard - 6 * sqrt((double)shard));

	return (uint32_t)fmax(names, (double)shard);
}

static struct demand demand_of(const struct course *course)
{
	const struct settings *settings = course->rig->settings;

	/* The miss case begins after every name that filling asks for. */
	return (struct demand){case_demands[course->result->trial.which],
	                       .first = UINT64_C(1) << 32, .count = names_that_fit(settings),
	                       .zipf = &course->zipf, .random = {settings->names.seed}};
}

/* Asks for the hit case's names again and again, until the member has been told to keep them. */
static bool top_up(struct course *course, struct error *error)
{
	const struct settings *settings = course->rig->settings;
	const struct outcome *outcome = &course->rig->players.outcome;
	double seconds = 0;

	for (unsigned pass = 0; pass < FILL_PASSES || seconds < FILL_PERIODS * settings->period_s;
	     pass++) {
		struct demand sweep = {.kind = DEMAND_SWEEP};

		if ((double)outcome->produced <= (1 - LEAST_HIT_RATIO) / 2 * (double)outcome->asked)
			break;
		if (!play(course, "filling the cache",
		          (struct spell){&sweep, .interests = names_that_fit(settings)}, error))
			return false;
		seconds += course->effort.seconds;
	}
	return true;
}

/* The zipf case fills the store from its own requests, as a cache that starts cold would. */
static bool fill(struct course *course, struct error *error)
{
	const struct trial *trial = &course->result->trial;
	const struct settings *settings = course->rig->settings;
	struct demand sweep = {.kind = DEMAND_SWEEP};
	const struct spell spells[CASES] = {
		[CASE_HIT] = {&sweep, .interests = names_that_fit(settings)},
		[CASE_MISS] = {&sweep,
	                       .interests = 2 * settings->entries - names_that_fit(settings)},
		[CASE_ZIPF] = {.interests = 2 * settings->entries},
	};

	return !trial_stores(trial) ||
	       (play(course, "filling the cache", spells[trial->which], error) &&
	        (!trial->is_member || trial->which != CASE_HIT || top_up(course, error)));
}

static double number_in(const json_t *status, const char *group, const char *name)
{
	return json_number_value(json_object_get(json_object_get(status, group), name));
}

static double growth(json_t *const status[2], const char *name)
{
	return number_in(status[1], "counters", name) - number_in(status[0], "counters", name);
}

static double share(double part, double rest)
{
	return part > 0 ? part / (part + rest) : 0;
}

static double per_packet(json_t *const status[2], const char *name)
{
	return growth(status, name) /
	       fmax(growth(status, "in_interests") + growth(status, "in_data"), 1);
}

static struct speed speed_of(const struct course *course, json_t *const status[2])
{
	double seconds = course->effort.seconds;
	double cycles = seconds * (double)(rte_get_tsc_hz() * course->rig->settings->workers);

	return (struct speed){
		(growth(status, "in_interests") + growth(status, "in_data")) / seconds / 1e6,
		per_packet(status, "busy_cycles"), growth(status, "busy_cycles") / cycles};
}

static void take_stages(struct result *result, json_t *const status[2])
{
	double counted = 0;

	for (enum stage stage = 0; stage < STAGE_IO; stage++) {
		char counter[32];

		snprintf(counter, sizeof(counter), "%s_cycles", stage_names[stage]);
		result->stage_cycles[stage] = per_packet(status, counter);
		counted += result->stage_cycles[stage];
	}
	/* The four are estimates from a sample, so they may come to more than the whole. */
	if (counted > 0)
		result->stage_cycles[STAGE_IO] = fmax(result->speed.cycles_per_packet - counted, 0);
}

static void take_rates(struct course *course, json_t *const status[2])
{
	const struct outcome *outcome = &course->rig->players.outcome;
	struct result *result = course->result;

	result->speed = speed_of(course, status);
	take_stages(result, status);
	result->handoffs_per_packet = per_packet(status, "handoffs");
	result->detours_per_packet = per_packet(status, "detours");
	result->detour_timeouts = (uint64_t)growth(status, "detour_timeouts");
	result->start_s = course->rig->start_s;
	result->gbps = 8 * (double)outcome->bytes_received / course->effort.seconds / 1e9;
	result->interests_per_s = (double)outcome->answered / course->effort.seconds;
	result->hit_ratio = share(growth(status, "cs_hits"), growth(status, "cs_misses"));
	result->admitted_ratio =
		share(growth(status, "cs_admitted"), growth(status, "cs_declined"));
	result->cached = (uint64_t)number_in(status[1], "cache", "entries");
	result->periods = (uint64_t)(number_in(status[1], "popularity", "periods") -
	                             number_in(status[0], "popularity", "periods"));
	result->hugepages = json_is_true(json_object_get(status[1], "hugepages"));
	result->effort = course->effort;
	result->full_load = latency_of(&outcome->latency);
}

static void take_churned(struct course *course, json_t *const status[2])
{
	course->result->churned = speed_of(course, status);
}

/* Plays at full load, and gives `take` the daemon's status from before and after. */
static bool measure(struct course *course, const char *stage,
                    void (*take)(struct course *course, json_t *const status[2]),
                    struct error *error)
{
	const struct settings *settings = course->rig->settings;
	const struct spell spell = {.rate = settings->rate, .seconds = settings->duration_s};
	json_t *status[2] = {rig_ask(course->rig, "status", error), NULL};

	if (status[0] && play(course, stage, spell, error))
		status[1] = rig_ask(course->rig, "status", error);
	bool measured = status[1] != NULL;

	if (measured)
		take(course, status);
	json_decref(status[0]);
	json_decref(status[1]);
	return measured;
}

static bool measure_churn(struct course *course, struct error *error)
{
	uint64_t start_tsc = rte_rdtsc();
	struct churn churn;
	struct error ignored;

	if (course->rig->settings->route_changes == 0)
		return true;
	if (!churn_start(&churn, course->rig, error))
		return false;
	bool measured = measure(course, "changing routes", take_churned, error);
	bool changed = churn_stop(&churn, measured ? error : &ignored);

	course->result->changes_per_s = (double)churn.changes * (double)rte_get_tsc_hz() /
	                                (double)(rte_rdtsc() - start_tsc);
	return measured && changed;
}

static bool measure_latency(struct course *course, struct error *error)
{
	const struct settings *settings = course->rig->settings;
	const struct outcome *outcome = &course->rig->players.outcome;
	struct result *result = course->result;
	const struct spell spell = {
		.rate = fmax(result->interests_per_s * settings->load_percent / 100, 1),
		.seconds = settings->duration_s * SHORT_SHARE};

	if (!play(course, "taking latency", spell, error))
		return false;
	result->part_load = latency_of(&outcome->latency);
	result->part_load_mpps = mpps_of(outcome, course->effort.seconds);
	return true;
}

static bool take_drops(struct course *course, struct error *error)
{
	json_t *status = rig_ask(course->rig, "status", error);
	bool taken = status != NULL;
	const char *name;
	json_t *count;

	json_object_foreach(json_object_get(status, "drops"), name, count)
		if (json_integer_value(count) > 0)
			json_object_set(course->result->drops, name, count);
	json_decref(status);
	return taken;
}

static bool run_larder(struct course *course, struct error *error)
{
	const struct settings *settings = course->rig->settings;
	const struct spell warmup = {.rate = settings->rate, .seconds = settings->warmup_s};

	show(course, "starting larder and loading its routes", "");
	course->demand = demand_of(course);

	bool ran = rig_start_larder(course->rig, &course->result->trial, error) &&
	           fill(course, error) && play(course, "warming up", warmup, error) &&
	           measure(course, "measuring", take_rates, error) &&
	           measure_churn(course, error) && measure_latency(course, error) &&
	           take_drops(course, error);

	rig_stop(course->rig);
	return ran;
}

/* The bounce has no periods to cover, so it is shorter. It is never held to --rate. */
static bool run_bounce(struct course *course, struct error *error)
{
	double seconds = course->rig->settings->duration_s / 2;

	course->demand = demand_of(course);

	bool ran =
		rig_start_bounce(course->rig, error) &&
		play(course, "bounce", (struct spell){.seconds = seconds * SHORT_SHARE}, error) &&
		play(course, "bounce", (struct spell){.seconds = seconds}, error);

	if (ran) {
		course->result->bounce_mpps =
			mpps_of(&course->rig->players.outcome, course->effort.seconds);
		course->result->bounce_effort = course->effort;
	}
	rig_stop(course->rig);
	return ran;
}

bool trial_run(struct rig *rig, const struct trial *trial, struct result *result,
               struct error *error)
{
	struct course course = {.rig = rig, .result = result};

	*result = (struct result){*trial, .drops = json_object()};
	zipf_init(&course.zipf, rig->settings->catalog, rig->settings->zipf);

	bool ran = run_larder(&course, error) && run_bounce(&course, error);

	zipf_free(&course.zipf);
	progress_clear();
	return ran;
}

void result_free(struct result *result)
{
	json_decref(result->drops);
}

bool result_check(const struct result *result, struct error *error)
{
	const struct trial *trial = &result->trial;

	if (result->lost > 0 || result->wrong > 0) {
		char *drops = json_dumps(result->drops, 0);

		error_format(error,
		             "of %" PRIu64 " Interests, %" PRIu64 " went unanswered, and %" PRIu64
		             " answers were wrong; larder's drops: %s",
		             result->asked, result->lost, result->wrong, drops);
		free(drops);
	} else if ((trial->which == CASE_HIT && result->hit_ratio < LEAST_HIT_RATIO) ||
	           (trial->which == CASE_MISS && result->hit_ratio > 0)) {
		error_format(error, "the hit ratio was %g, so the case is not what its name says",
		             result->hit_ratio);
	} else {
		return true;
	}
	return fail_at(error, "%s, %s", case_names[trial->which], trial->scheme->name);
}

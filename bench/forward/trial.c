#include "bench/forward/trial.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include <rte_cycles.h>

#include "bench/progress.h"
#include "cache/scheme.h"

#define LEAST_HIT_RATIO 0.99
/* Of a measurement's duration: how long latency is taken, and how long the bounce warms up. */
#define SHORT_SHARE 0.25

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
	return child_check(&rig->child, error);
}

static bool play(struct course *course, const char *stage, struct spell spell, struct error *error)
{
	struct rig *rig = course->rig;
	const struct outcome *outcome = &rig->players.outcome;

	course->stage = stage;
	spell.demand = spell.demand ? spell.demand : &course->demand;
	spell.window = rig->settings->window;
	spell.yields = rig->cpu_count == 1;
	spell.on_tick = on_tick;
	spell.context = course;

	bool played =
		generator_run(&rig->memif.cable, &rig->players, &spell, &course->effort, error);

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
	static const enum demand_kind kinds[CASES] = {
		[CASE_HIT] = DEMAND_UNIFORM, [CASE_MISS] = DEMAND_SWEEP, [CASE_ZIPF] = DEMAND_ZIPF};
	const struct settings *settings = course->rig->settings;

	/* The miss case begins after every name that filling asks for. */
	return (struct demand){kinds[course->result->trial.which], .first = UINT64_C(1) << 32,
	                       .count = names_that_fit(settings), .zipf = &course->zipf,
	                       .random = {settings->names.seed}};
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
	       play(course, "filling the cache", spells[trial->which], error);
}

static struct latency latency_of(const struct histogram *histogram)
{
	double cycle_us = 1e6 / (double)rte_get_tsc_hz();

	return (struct latency){cycle_us * (double)histogram_quantile(histogram, 0.5),
	                        cycle_us * (double)histogram_quantile(histogram, 0.9),
	                        cycle_us * (double)histogram_quantile(histogram, 0.99),
	                        cycle_us * (double)histogram_quantile(histogram, 0.999),
	                        cycle_us * (double)histogram_quantile(histogram, 1)};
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

static void take_rates(struct course *course, json_t *const status[2])
{
	const struct outcome *outcome = &course->rig->players.outcome;
	struct result *result = course->result;
	double packets = growth(status, "in_interests") + growth(status, "in_data");

	result->mpps = packets / course->effort.seconds / 1e6;
	result->gbps = 8 * (double)outcome->bytes_received / course->effort.seconds / 1e9;
	result->interests_per_s = (double)outcome->answered / course->effort.seconds;
	result->cycles_per_packet = growth(status, "busy_cycles") / fmax(packets, 1);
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

static bool measure_rate(struct course *course, struct error *error)
{
	const struct settings *settings = course->rig->settings;
	const struct spell spell = {.rate = settings->rate, .seconds = settings->duration_s};
	json_t *status[2] = {rig_status(course->rig, error), NULL};

	if (status[0] && play(course, "measuring", spell, error))
		status[1] = rig_status(course->rig, error);
	bool measured = status[1] != NULL;

	if (measured)
		take_rates(course, status);
	json_decref(status[0]);
	json_decref(status[1]);
	return measured;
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
	json_t *status = rig_status(course->rig, error);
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
	           measure_rate(course, error) && measure_latency(course, error) &&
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

/* `larder-bench flood`: what a flood and a scan cost a consumer that behaves. */
#include <stdlib.h>

#include "bench/commands.h"
#include "bench/flood/flooder.h"
#include "bench/traffic/latency.h"
#include "control/cli/client.h"

#define GOOD_RATE 10000
#define SAMPLES 12
#define CATALOG (10 * BED_CACHE_ENTRIES)
#define ZIPF_EXPONENT 0.8
/* So few that they do not themselves fill the cache again. */
#define PROBES (BED_CACHE_ENTRIES / 2)
#define SCAN_WINDOW 256
#define PERIODS_PER_STAGE 6

struct trial_plan {
	double duration_s;
	uint64_t faces;
};

struct watch {
	struct bed *bed;
	double interval_s;
	json_t *resident_mib;
};

static bool take_sample(void *context, double seconds, struct error *error)
{
	struct watch *watch = context;

	if (seconds >= watch->interval_s * (double)json_array_size(watch->resident_mib))
		json_array_append_new(watch->resident_mib, json_real(bed_resident_mib(watch->bed)));
	return rig_check(&watch->bed->rig, error);
}

static double ratio(uint64_t part, uint64_t whole)
{
	return whole ? (double)part / (double)whole : 0;
}

/* Every request of the good consumer is for a new name, so each needs room in the PIT. */
static json_t *play_stage(struct bed *bed, const char *stage, struct cables cables,
                          struct spell spell, struct error *error)
{
	const struct outcome *outcome = &bed->players.outcome;
	struct watch watch = {bed, spell.seconds / SAMPLES, json_array()};

	spell.on_tick = take_sample;
	spell.context = &watch;

	json_t *status =
		bed_play(bed, cables, spell, error) ? rig_ask(&bed->rig, "status", error) : NULL;

	if (!status) {
		json_decref(watch.resident_mib);
		return NULL;
	}
	const struct latency latency = latency_of(&outcome->latency);

	return json_pack("{s:s, s:I, s:I, s:f, s:o, s:o, s:o}", "stage", stage, "asked",
	                 (json_int_t)outcome->asked, "nacked", (json_int_t)outcome->nacked,
	                 "served", ratio(outcome->answered, outcome->asked), "latency_us",
	                 latency_json(&latency), "resident_mib", watch.resident_mib, "status",
	                 status);
}

static bool run_flood(struct bed *bed, const struct trial_plan *plan, json_t *rows,
                      struct error *error)
{
	struct flooder *flooder = heap_zeroed(sizeof(*flooder));
	struct demand demand = {.kind = DEMAND_SWEEP};
	struct spell spell = {&demand, BED_WINDOW, .rate = GOOD_RATE,
	                      .seconds = plan->duration_s / 4};
	bool ran = bed_start(bed, "pepc", 0, error) &&
	           flooder_open(flooder, bed, plan->faces, error) &&
	           json_array_append_new(rows,
	                                 play_stage(bed, "calm", bed->cables, spell, error)) == 0;
	const struct cables flooded = {bed->cables.consumer, &flooder->cable};

	spell.seconds = plan->duration_s;
	ran = ran &&
	      json_array_append_new(rows, play_stage(bed, "flood", flooded, spell, error)) == 0;
	json_object_set_new(json_array_get(rows, 1), "flood_per_s",
	                    json_real((double)flooder->sent / plan->duration_s));
	flooder_close(flooder);
	free(flooder);
	bed_stop(bed);
	return ran;
}

static bool probe_hits(struct bed *bed, struct demand *demand, double *hit_ratio,
                       struct error *error)
{
	const struct outcome *outcome = &bed->players.outcome;
	bool ran = bed_play(bed, bed->cables, (struct spell){demand, BURST, .interests = PROBES},
	                    error);

	*hit_ratio = 1 - ratio(outcome->produced, outcome->answered);
	return ran;
}

static bool run_scan(struct bed *bed, const char *scheme, double seconds, double period_s,
                     json_t *rows, struct error *error)
{
	struct zipf zipf;
	struct demand popular = {DEMAND_ZIPF, .zipf = &zipf};
	struct demand scan = {DEMAND_SWEEP, .first = CATALOG};
	double before = 0;
	double after = 0;

	zipf_init(&zipf, CATALOG, ZIPF_EXPONENT);

	bool ran = bed_start(bed, scheme, period_s, error) &&
	           bed_play(bed, bed->cables,
	                    (struct spell){&popular, SCAN_WINDOW, .seconds = seconds}, error) &&
	           probe_hits(bed, &popular, &before, error) &&
	           bed_play(bed, bed->cables,
	                    (struct spell){&scan, SCAN_WINDOW, .seconds = seconds}, error) &&
	           probe_hits(bed, &popular, &after, error);

	json_array_append_new(rows,
	                      json_pack("{s:s, s:I, s:f, s:f}", "scheme", scheme, "scanned",
	                                (json_int_t)(scan.first - CATALOG), "hit_ratio_before",
	                                before, "hit_ratio_after", after));
	zipf_free(&zipf);
	bed_stop(bed);
	return ran;
}

static void print_results(const json_t *stages, const json_t *scans)
{
	const json_t *row;
	size_t i;

	puts("stage     flood/s    served    p50, us    p99, us  resident MiB, over time");
	json_array_foreach(stages, i, row) {
		const json_t *latency = json_object_get(row, "latency_us");
		const json_t *samples = json_object_get(row, "resident_mib");

		printf("%-6s %10.0f %8.3f%% %10.1f %10.1f ", text_at(row, "stage"),
		       real_at(row, "flood_per_s"), 100 * real_at(row, "served"),
		       real_at(latency, "p50"), real_at(latency, "p99"));
		for (size_t at = 0; at < json_array_size(samples); at++)
			printf(" %.0f", json_real_value(json_array_get(samples, at)));
		putchar('\n');
	}
	puts("\nscheme  names scanned  hits before  hits after");
	json_array_foreach(scans, i, row)
		printf("%-6s %14.0f %11.1f%% %10.1f%%\n", text_at(row, "scheme"),
		       real_at(row, "scanned"), 100 * real_at(row, "hit_ratio_before"),
		       100 * real_at(row, "hit_ratio_after"));
}

static bool flood(const struct invocation *invocation, struct error *error)
{
	struct trial_plan plan = {.duration_s = 12, .faces = 1};

	if (!option_real(invocation, "duration", 0.5, 3600, &plan.duration_s, error) ||
	    !option_count(invocation, "faces", 1, FLOODER_MAX_FACES, &plan.faces, error))
		return false;
	struct bed *bed = heap_aligned(sizeof(*bed));
	json_t *stages = json_array();
	json_t *scans = json_array();
	json_t *results = json_pack("{s:o, s:o}", "flood", stages, "scan", scans);
	double stage_s = plan.duration_s / 2;

	stop_on_signals();

	bool ran = bed_open(bed, error) && run_flood(bed, &plan, stages, error) &&
	           run_scan(bed, "pepc", stage_s, RTE_MAX(stage_s / PERIODS_PER_STAGE, 0.1), scans,
	                    error) &&
	           run_scan(bed, "lce", stage_s, 0, scans, error);

	rig_close(&bed->rig);
	free(bed);
	stop_now_if_requested();
	if (ran && invocation->json)
		print_json(results);
	else if (ran)
		print_results(stages, scans);
	json_decref(results);
	return ran;
}

const struct command command_flood = {
	.name = "flood",
	.summary = "Measure what a flood and a scan cost other consumers",
	.details =
		"It starts a `larder run` of its own on a private Unix socket, and sends nothing\n"
		"anywhere else. It needs no root.\n"
		"\n"
		"  flood  A consumer asks for 10,000 new names a second, alone and then beside\n"
		"         a flood of Interests that nobody answers.\n"
		"  scan   The hit ratio of Zipf requests, before and after a scan of names that\n"
		"         are never repeated, under pepc and lce.",
	.options =
		(const struct command_option[]){
			{"duration", 0, "SECONDS", "Of the flood; a scan takes half (default: 12)"},
			{"faces", 0, "N", "Connections that flood, up to 64 (default: 1)"},
			{0}},
	.run = flood,
};

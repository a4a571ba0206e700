#include "bench/forward/report.h"

#include <inttypes.h>
#include <math.h>

#include <rte_cycles.h>

#include "cache/scheme.h"
#include "control/text/number.h"

/* The daemon's control thread may take some of the generator's CPU, but not this much. */
#define QUIET_CPU_SHARE 0.75

static double ratio_of(const struct result *result)
{
	return result->bounce_mpps > 0 ? result->mpps / result->bounce_mpps : 0;
}

void report_heading(const struct rig *rig)
{
	const struct settings *settings = rig->settings;
	const struct catalog_plan *names = &settings->names;

	printf("larder with %" PRIu64
	       " worker%s on a DPDK memif port, %s routes, %s cache entries\n",
	       settings->workers, settings->workers == 1 ? "" : "s", COUNT_TEXT(names->routes),
	       COUNT_TEXT(settings->entries));
	printf("%zu-byte payloads, names of %u to %u components", names->payload,
	       names->fewest_components, names->most_components);
	for (size_t i = 0; i < settings->cases.count; i++)
		if (settings->cases.each[i] == CASE_ZIPF)
			printf(", Zipf %g over %s names", settings->zipf,
			       COUNT_TEXT(settings->catalog));
	printf("\n\n"
	       "                             hit         cycles/  bounce     of   latency, us\n"
	       "case scheme   Mpps   Gbps  ratio  stored  packet    Mpps bounce    p50    p99\n");
	fflush(stdout);
}

void report_row(const struct result *result)
{
	printf("%-4s %-6s %6.2f %6.2f %5.1f%%  %5.1f%% %7.0f %7.2f %5.0f%% %6.1f %6.1f",
	       case_names[result->trial.which], result->trial.scheme->name, result->mpps,
	       result->gbps, 100 * result->hit_ratio, 100 * result->admitted_ratio,
	       result->cycles_per_packet, result->bounce_mpps, 100 * ratio_of(result),
	       result->part_load.p50, result->part_load.p99);
	if (result->trial.rules > 0)
		printf("  with %s rules", COUNT_TEXT(result->trial.rules));
	putchar('\n');
	fflush(stdout);
}

void report_notes(const struct rig *rig, const struct result *results, size_t count)
{
	const struct settings *settings = rig->settings;
	struct result total = {0};
	bool has_periods = false;
	double on_cpu = 1;

	for (size_t i = 0; i < count; i++) {
		total.asked += results[i].asked;
		total.lost += results[i].lost;
		total.wrong += results[i].wrong;
		on_cpu = fmin(on_cpu,
		              fmin(results[i].effort.on_cpu, results[i].bounce_effort.on_cpu));
		has_periods |= results[i].trial.scheme->on_period != NULL;
	}
	printf("\nChecked the answers to %s Interests: %s lost, %s wrong.\n",
	       COUNT_TEXT(total.asked), COUNT_TEXT(total.lost), COUNT_TEXT(total.wrong));
	puts("Mpps is what larder received, Gbps what it sent, stored the share of fetched Data\n"
	     "that it cached. The bounce is a core that only returns the same frames.");
	if (settings->rate > 0)
		printf("Larder was held to %g Interests a second, and the bounce was not.\n",
		       settings->rate);
	printf("Latency is a round trip, with traffic paced at %g%% of the row's rate.\n",
	       settings->load_percent);
	if (has_periods)
		printf("The popularity period was set to %g s, and the warm-up lasted %.3g "
		       "periods.\n",
		       settings->period_s, settings->warmup_s / settings->period_s);
	if (rig_has_enough_cpus(rig) && on_cpu < QUIET_CPU_SHARE)
		printf("The machine was busy: the generator had as little as %.0f%% of its CPU, so "
		       "these\n"
		       "figures understate both larder and the bounce.\n",
		       100 * on_cpu);
}

static json_t *latency_json(const struct latency *latency)
{
	return json_pack("{s:f, s:f, s:f, s:f, s:f}", "p50", latency->p50, "p90", latency->p90,
	                 "p99", latency->p99, "p999", latency->p999, "max", latency->max);
}

static json_t *generator_json(const struct result *result)
{
	return json_pack("{s:f, s:f, s:f, s:f}", "busy", result->effort.busy, "on_cpu",
	                 result->effort.on_cpu, "bounce_busy", result->bounce_effort.busy,
	                 "bounce_on_cpu", result->bounce_effort.on_cpu);
}

json_t *report_json(const struct rig *rig, const struct result *result)
{
	json_t *row =
		json_pack("{s:s, s:s, s:f, s:f, s:f, s:f, s:f, s:f, s:f, s:f}", "case",
	                  case_names[result->trial.which], "scheme", result->trial.scheme->name,
	                  "mpps", result->mpps, "bounce_mpps", result->bounce_mpps, "ratio",
	                  ratio_of(result), "cycles_per_packet", result->cycles_per_packet, "gbps",
	                  result->gbps, "interests_per_s", result->interests_per_s, "hit_ratio",
	                  result->hit_ratio, "admitted_ratio", result->admitted_ratio);

	json_object_update_new(
		row, json_pack("{s:I, s:I, s:I, s:I, s:I, s:O}", "cached",
	                       (json_int_t)result->cached, "periods", (json_int_t)result->periods,
	                       "asked", (json_int_t)result->asked, "lost", (json_int_t)result->lost,
	                       "wrong", (json_int_t)result->wrong, "drops", result->drops));
	json_object_update_new(row,
	                       json_pack("{s:o, s:f, s:o, s:b, s:b, s:I, s:o}", "latency_us",
	                                 latency_json(&result->part_load), "latency_at_mpps",
	                                 result->part_load_mpps, "full_load_latency_us",
	                                 latency_json(&result->full_load), "enough_cpus",
	                                 rig_has_enough_cpus(rig), "hugepages", result->hugepages,
	                                 "tsc_hz", (json_int_t)rte_get_tsc_hz(), "settings",
	                                 settings_json(rig->settings)));
	json_object_set_new(row, "rules", json_integer((json_int_t)result->trial.rules));
	json_object_set_new(row, "generator", generator_json(result));
	return row;
}

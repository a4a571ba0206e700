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
	return result->bounce_mpps > 0 ? result->speed.mpps / result->bounce_mpps : 0;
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
	       case_names[result->trial.which], result->trial.scheme->name, result->speed.mpps,
	       result->gbps, 100 * result->hit_ratio, 100 * result->admitted_ratio,
	       result->speed.cycles_per_packet, result->bounce_mpps, 100 * ratio_of(result),
	       result->part_load.p50, result->part_load.p99);
	if (result->trial.rules > 0)
		printf("  with %s rules", COUNT_TEXT(result->trial.rules));
	if (result->trial.is_member)
		printf("  as a member");
	putchar('\n');
	fflush(stdout);
}

/* The row that this one is set beside: itself without rules, or else its case under lce. */
static const struct result *baseline_of(const struct result *result, const struct result *results,
                                        size_t count)
{
	const struct scheme *scheme =
		result->trial.rules > 0 ? result->trial.scheme : scheme_find("lce");

	for (const struct result *other = results; other < results + count; other++)
		if (other != result && other->trial.which == result->trial.which &&
		    other->trial.scheme == scheme && other->trial.rules == 0)
			return other;
	return NULL;
}

static double relative(double value, double baseline)
{
	return baseline > 0 ? value / baseline : 0;
}

static void print_stages(const struct result *results, size_t count)
{
	if (count == 0 || results[0].stage_cycles[STAGE_PARSE] == 0)
		return;
	printf("\n%-17s", "cycles a packet");
	for (enum stage stage = 0; stage < STAGES; stage++)
		printf(" %6s", stage_names[stage]);
	putchar('\n');
	for (const struct result *result = results; result < results + count; result++) {
		printf("%-4s %-12s", case_names[result->trial.which], result->trial.scheme->name);
		for (enum stage stage = 0; stage < STAGES; stage++)
			printf(" %6.0f", result->stage_cycles[stage]);
		puts(result->trial.rules > 0 ? "  with rules" : "");
	}
}

static void print_comparison(const struct trial *trial, const char *what, const struct speed *speed,
                             const struct speed *baseline)
{
	printf("%-4s %s %s: %.0f%% of the rate, %.0f%% of the cycles a packet\n",
	       case_names[trial->which], trial->scheme->name, what,
	       100 * relative(speed->mpps, baseline->mpps),
	       100 * relative(speed->cycles_per_packet, baseline->cycles_per_packet));
}

static void print_comparisons(const struct result *results, size_t count)
{
	const char *gap = "\n";

	for (const struct result *result = results; result < results + count; result++) {
		const struct result *baseline = baseline_of(result, results, count);
		char what[64];

		if (baseline || result->changes_per_s > 0) {
			fputs(gap, stdout);
			gap = "";
		}
		if (baseline)
			print_comparison(&result->trial,
			                 result->trial.rules > 0 ? "with rules" : "beside lce",
			                 &result->speed, &baseline->speed);
		snprintf(what, sizeof(what), "with %.0f route changes a second",
		         result->changes_per_s);
		if (result->changes_per_s > 0)
			print_comparison(&result->trial, what, &result->churned, &result->speed);
	}
}

static void print_set_up(const struct rig *rig, const struct result *results, size_t count)
{
	bool cooperates = false;

	for (size_t i = 0; i < count; i++)
		cooperates |= results[i].trial.scheme->cooperates;
	if (cooperates && !rig->settings->as_member)
		puts("Cooperative schemes ran alone, with no peer to ask; --member gives them a "
		     "leader.");
	if (cooperates && rig->settings->as_member)
		printf("A member is one of a network's two routers, with the consumers and the "
		       "origin. The\n"
		       "other is a real larder, which leads, over UDP on memif and on %s.\n"
		       "What they send each other adds to the cycles, and its refusals are not in "
		       "Mpps.\n",
		       rig->leader_cpu == rig->generator_cpu ? "the generator's CPU"
		                                             : "a CPU of its own");
	if (rig->settings->route_changes > 0)
		printf("Routes were changed through the control socket, from %s.\n",
		       CPU_ISSET(rig->generator_cpu, &rig->spare_cpus)
		               ? "the generator's CPU, which\nthe daemon's control thread also "
		                 "shares"
		               : "a spare CPU");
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
		on_cpu = fmin(on_cpu, results[i].bounce_effort.on_cpu);
		/* A member's generator gives way to the leader. */
		if (!results[i].trial.is_member)
			on_cpu = fmin(on_cpu, results[i].effort.on_cpu);
		has_periods |= results[i].trial.scheme->on_period != NULL;
	}
	print_stages(results, count);
	print_comparisons(results, count);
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
	print_set_up(rig, results, count);
	if (rig_has_enough_cpus(rig) && on_cpu < QUIET_CPU_SHARE)
		printf("The machine was busy: the generator had as little as %.0f%% of its CPU, so "
		       "these\n"
		       "figures understate both larder and the bounce.\n",
		       100 * on_cpu);
}

static json_t *generator_json(const struct result *result)
{
	return json_pack("{s:f, s:f, s:f, s:f}", "busy", result->effort.busy, "on_cpu",
	                 result->effort.on_cpu, "bounce_busy", result->bounce_effort.busy,
	                 "bounce_on_cpu", result->bounce_effort.on_cpu);
}

static json_t *stages_json(const struct result *result)
{
	if (result->stage_cycles[STAGE_PARSE] == 0)
		return json_null();
	json_t *stages = json_object();

	for (enum stage stage = 0; stage < STAGES; stage++)
		json_object_set_new(stages, stage_names[stage],
		                    json_real(result->stage_cycles[stage]));
	return stages;
}

/* Takes `facts`, and returns them with the two ratios. */
static json_t *comparison_json(json_t *facts, const struct speed *speed,
                               const struct speed *baseline)
{
	json_object_update_new(
		facts, json_pack("{s:f, s:f}", "ratio", relative(speed->mpps, baseline->mpps),
	                         "cycles_ratio",
	                         relative(speed->cycles_per_packet, baseline->cycles_per_packet)));
	return facts;
}

static json_t *churn_json(const struct rig *rig, const struct result *result)
{
	if (rig->settings->route_changes == 0)
		return json_null();
	return comparison_json(json_pack("{s:I, s:f, s:f, s:f}", "asked_per_s",
	                                 (json_int_t)rig->settings->route_changes, "per_s",
	                                 result->changes_per_s, "mpps", result->churned.mpps,
	                                 "busy", result->churned.busy),
	                       &result->churned, &result->speed);
}

static json_t *member_json(const struct rig *rig, const struct result *result)
{
	if (!result->trial.is_member)
		return json_null();
	return json_pack("{s:b, s:f, s:I}", "leader_has_cpu", rig->leader_cpu != rig->generator_cpu,
	                 "detours_per_packet", result->detours_per_packet, "detour_timeouts",
	                 (json_int_t)result->detour_timeouts);
}

static json_t *beside_json(const struct result *result, const struct result *baseline)
{
	if (!baseline)
		return json_null();
	return comparison_json(json_pack("{s:s}", "scheme", baseline->trial.scheme->name),
	                       &result->speed, &baseline->speed);
}

static json_t *row_json(const struct rig *rig, const struct result *result,
                        const struct result *baseline)
{
	json_t *row =
		json_pack("{s:s, s:s, s:f, s:f, s:f, s:f, s:f, s:f, s:f, s:f}", "case",
	                  case_names[result->trial.which], "scheme", result->trial.scheme->name,
	                  "mpps", result->speed.mpps, "bounce_mpps", result->bounce_mpps, "ratio",
	                  ratio_of(result), "cycles_per_packet", result->speed.cycles_per_packet,
	                  "gbps", result->gbps, "interests_per_s", result->interests_per_s,
	                  "hit_ratio", result->hit_ratio, "admitted_ratio", result->admitted_ratio);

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
	json_object_update_new(
		row, json_pack("{s:f, s:f, s:o, s:f, s:f, s:o, s:o, s:o}", "loss",
	                       relative((double)result->lost, (double)result->asked), "busy",
	                       result->speed.busy, "stage_cycles", stages_json(result),
	                       "handoffs_per_packet", result->handoffs_per_packet, "start_s",
	                       result->start_s, "route_changes", churn_json(rig, result), "member",
	                       member_json(rig, result), "beside", beside_json(result, baseline)));
	return row;
}

json_t *report_json(const struct rig *rig, const struct result *results, size_t count)
{
	json_t *rows = json_array();

	for (const struct result *result = results; result < results + count; result++)
		json_array_append_new(rows,
		                      row_json(rig, result, baseline_of(result, results, count)));
	return rows;
}

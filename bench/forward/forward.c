/* `larder-bench forward`. */
#include <stdlib.h>

#include "bench/commands.h"
#include "bench/forward/report.h"

struct results {
	struct result each[MAX_TRIALS];
	size_t count;
};

static bool run_trials(struct rig *rig, bool as_json, struct results *results, struct error *error)
{
	struct trial trials[MAX_TRIALS];
	size_t count = settings_trials(rig->settings, trials);

	if (!rig_has_enough_cpus(rig))
		fprintf(stderr,
		        "These figures are not meaningful: the generator and the workers need %u "
		        "CPUs,\n"
		        "and have to share %u. The answers are still checked.\n",
		        (unsigned)rig->settings->workers + 1, rig->cpu_count);
	if (!as_json)
		report_heading(rig);
	for (size_t i = 0; i < count; i++) {
		if (!trial_run(rig, &trials[i], &results->each[results->count++], error))
			return false;
		if (!as_json)
			report_row(&results->each[i]);
	}
	if (!as_json) {
		report_notes(rig, results->each, count);
		return true;
	}
	json_t *rows = report_json(rig, results->each, count);

	print_json(rows);
	json_decref(rows);
	return true;
}

static bool forward(const struct invocation *invocation, struct error *error)
{
	struct results results = {0};
	struct settings settings;
	bool sound = true;

	if (!settings_read(&settings, invocation, error))
		return false;
	struct rig *rig = heap_aligned(sizeof(*rig));

	stop_on_signals();

	bool ran = rig_open(rig, &settings, error) &&
	           run_trials(rig, invocation->json, &results, error);

	rig_close(rig);
	free(rig);
	stop_now_if_requested();
	for (size_t i = 0; i < results.count; i++) {
		struct error fault;

		if (ran && !result_check(&results.each[i], &fault)) {
			fprintf(stderr, "%s: %s\n", invocation->program->name, fault.text);
			sound = false;
		}
		result_free(&results.each[i]);
	}
	/* Returning an error would print a second JSON value after the rows. */
	if (!sound)
		exit(EXIT_FAILED);
	return ran;
}

const struct command command_forward = {
	.name = "forward",
	.summary = "Measure the forwarder's rate and latency over memif",
	.details =
		"It starts `larder run` on one CPU, plays consumers and a producer on another, "
		"and\n"
		"checks every answer. Beside each case it measures a core that only returns the\n"
		"frames. A lost or wrong answer makes the exit status 1. It needs no root.\n"
		"\n"
		"  hit   Every Interest is for a cached name, chosen evenly.\n"
		"  miss  Every Interest is for a new name, and the cache is full.\n"
		"  zipf  Interests follow Zipf's law over the catalogue.",
	.options = forward_options,
	.run = forward,
};

/* `larder-lab run`. */
#include <stdlib.h>

#include "bench/lab/commands.h"
#include "bench/lab/crew.h"
#include "bench/lab/results.h"
#include "bench/lab/tables.h"
#include "lookup/base/memory.h"

static bool load(const struct invocation *invocation, struct experiment *experiment,
                 struct error *error)
{
	struct overrides overrides = {
		.maps = option_text(invocation, "maps"),
		.schemes = option_text(invocation, "schemes"),
		.has_seed = option_text(invocation, "seed"),
		.workload.has_warmup = option_text(invocation, "warmup"),
		.workload.has_requests = option_text(invocation, "requests"),
	};

	return option_count(invocation, "seeds", 1, EXPERIMENT_MAX_SEEDS, &overrides.seeds,
	                    error) &&
	       option_count(invocation, "seed", 0, EXPERIMENT_MAX_SEED, &overrides.seed, error) &&
	       option_count(invocation, "warmup", 0, WORKLOAD_MAX_REQUESTS,
	                    &overrides.workload.warmup, error) &&
	       option_count(invocation, "requests", 1, WORKLOAD_MAX_REQUESTS,
	                    &overrides.workload.requests, error) &&
	       experiment_load(experiment, invocation->operands[0], &overrides, error);
}

static bool run(const struct invocation *invocation, struct error *error)
{
	uint64_t jobs = crew_standard_jobs();
	struct experiment experiment;

	if (!option_count(invocation, "jobs", 1, CREW_MAX_JOBS, &jobs, error) ||
	    !load(invocation, &experiment, error))
		return false;
	struct outcome *outcomes = heap_zeroed(experiment_runs(&experiment) * sizeof(*outcomes));
	bool done = crew_run(&experiment, (struct shard){0, 1}, jobs, outcomes, error);

	if (done) {
		json_t *rows = results_outline(&experiment);

		results_fill(rows, outcomes, experiment.seeds);
		(invocation->json ? print_json : tables_print)(rows);
		json_decref(rows);
	}
	free(outcomes);
	experiment_free(&experiment);
	return done;
}

const struct command command_lab_run = {
	.name = "run",
	.operands = "FILE|NAME",
	.fewest = 1,
	.most = 1,
	.summary = "Run an experiment, and print a row for each cell",
	.options =
		(const struct command_option[]){
			{"maps", 0, "DIR", "the folder that holds the maps"},
			{"schemes", 0, "A,B", "only these schemes, or all"},
			{"seeds", 0, "N", "the runs of each cell"},
			{"seed", 0, "N", "the first seed"},
			{"warmup", 0, "N", "the requests before measuring starts"},
			{"requests", 0, "N", "the requests that are measured"},
			{"jobs", 'j', "N", "runs at once (default: one for each CPU)"},
			{NULL},
		},
	.run = run,
};

/* The commands that take an experiment or its shards: `run`, `check` and `merge`. */
#include <limits.h>
#include <stdlib.h>

#include "bench/lab/commands.h"
#include "bench/lab/crew.h"
#include "bench/lab/outputs.h"
#include "bench/lab/sheet.h"
#include "control/cli/client.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define EXPERIMENT_OPTIONS                                                                      \
	{"maps", 0, "DIR", "The folder that holds the maps, or their folders"},                 \
		{"schemes", 0, "A,B", "Run these schemes, or all"},                             \
		{"seeds", 0, "N", "The runs of each cell"}, {"seed", 0, "N", "the first seed"}, \
		{"warmup", 0, "N", "The requests before measuring starts"},                     \
	{                                                                                       \
		"requests", 0, "N", "the requests that are measured"                            \
	}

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

static bool run_shard(const struct experiment *experiment, const struct outputs *outputs,
                      const char *which, size_t jobs, struct outcome *outcomes, struct error *error)
{
	struct shard shard;

	if (!shard_parse(which, &shard, error))
		return fail_at(error, "--shard");
	if (outputs->csv || outputs->against || outputs_have_plots(outputs))
		return fail(error, "a shard has no rows yet; give --csv, --html, --svg and "
		                   "--against to `merge`");
	if (!crew_run(experiment, shard, jobs, outcomes, error))
		return false;
	shard_print(experiment, shard, outcomes);
	return true;
}

static bool run_whole(const struct experiment *experiment, const struct outputs *outputs,
                      size_t jobs, struct outcome *outcomes, struct error *error)
{
	json_t *sheet = sheet_make(experiment, outputs_have_plots(outputs));
	bool done = outputs_check(outputs, sheet, error) &&
	            crew_run(experiment, (struct shard){0, 1}, jobs, outcomes, error);

	if (done) {
		results_fill(json_object_get(sheet, "rows"), outcomes, experiment->seeds);
		done = outputs_write(outputs, sheet, error);
	}
	json_decref(sheet);
	return done;
}

static bool run(const struct invocation *invocation, struct error *error)
{
	const char *shard = option_text(invocation, "shard");
	struct outputs outputs = outputs_of(invocation);
	uint64_t jobs = crew_standard_jobs();
	struct experiment experiment;

	if (!option_count(invocation, "jobs", 1, CREW_MAX_JOBS, &jobs, error) ||
	    !load(invocation, &experiment, error))
		return false;
	for (size_t i = 0; i < experiment.site_count; i++) {
		const struct topology *topology = &experiment.sites[i].topology;

		if (topology->left_out)
			fprintf(stderr, "%s: %s\n", QUOTE_PATH(topology->name), topology->left_out);
	}
	struct outcome *outcomes = heap_zeroed(experiment_runs(&experiment) * sizeof(*outcomes));
	bool done = shard ? run_shard(&experiment, &outputs, shard, jobs, outcomes, error)
	                  : run_whole(&experiment, &outputs, jobs, outcomes, error);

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
	.details = "NAME is a ready experiment: see `larder-lab list`. Each figure is a mean\n"
		   "over the seeds, with its 95% confidence interval. The results do not\n"
		   "depend on --jobs.",
	.options =
		(const struct command_option[]){
			EXPERIMENT_OPTIONS,
			{"jobs", 'j', "N", "The runs at once (default: one for each CPU)"},
			{"shard", 0, "I/N",
                         "Do part I of N, counted from 1, and print it for `merge`"},
			OUTPUT_OPTIONS,
			{NULL},
		},
	.run = run,
};

static json_t *describe_map(const struct topology *topology)
{
	const struct network *network = &topology->network;
	json_int_t consumers = 0;

	for (size_t i = 0; i < network->router_count; i++)
		consumers += network->routers[i].consumers;
	return json_pack("{s:s, s:I, s:I, s:I, s:I, s:s?}", "name", QUOTE_PATH(topology->name),
	                 "routers", (json_int_t)network->router_count, "links",
	                 (json_int_t)network->link_count, "consumers", consumers, "sources",
	                 (json_int_t)network->origin_count, "left_out", topology->left_out);
}

static json_t *describe(const struct experiment *experiment)
{
	json_t *maps = json_array();
	json_t *labels = json_array();
	uint64_t requests = 0;

	for (size_t i = 0; i < experiment->site_count; i++)
		json_array_append_new(maps, describe_map(&experiment->sites[i].topology));
	for (size_t i = 0; i < experiment->contenders.count; i++)
		json_array_append_new(labels, json_string(experiment->contenders.all[i].label));
	for (size_t i = 0; i < experiment_runs(experiment); i++) {
		const struct workload_plan *plan = experiment_run(experiment, i).scenario.workload;

		requests += plan->warmup + plan->requests;
	}
	return json_pack("{s:s, s:o, s:o, s:I, s:I, s:I, s:I}", "title", experiment->title, "maps",
	                 maps, "schemes", labels, "cells", (json_int_t)experiment_cells(experiment),
	                 "seeds", (json_int_t)experiment->seeds, "runs",
	                 (json_int_t)experiment_runs(experiment), "requests", (json_int_t)requests);
}

static void print_description(const json_t *description)
{
	const json_t *each;
	size_t index;

	puts(text_at(description, "title"));
	json_array_foreach(json_object_get(description, "maps"), index, each) {
		printf("Map %s: routers %.0f, links %.0f, consumers %.0f, sources %.0f\n",
		       text_at(each, "name"), real_at(each, "routers"), real_at(each, "links"),
		       real_at(each, "consumers"), real_at(each, "sources"));
		if (*text_at(each, "left_out"))
			printf("  %s\n", text_at(each, "left_out"));
	}
	json_array_foreach(json_object_get(description, "schemes"), index, each)
		printf("%s%s", index ? ", " : "Schemes: ", json_string_value(each));
	printf("\nSweep: cells %.0f, seeds %.0f, runs %.0f, requests in all %.0f\n",
	       real_at(description, "cells"), real_at(description, "seeds"),
	       real_at(description, "runs"), real_at(description, "requests"));
}

static bool check(const struct invocation *invocation, struct error *error)
{
	struct experiment experiment;

	if (!load(invocation, &experiment, error))
		return false;
	json_t *description = describe(&experiment);

	(invocation->json ? print_json : print_description)(description);
	json_decref(description);
	experiment_free(&experiment);
	return true;
}

const struct command command_lab_check = {
	.name = "check",
	.operands = "FILE|NAME",
	.fewest = 1,
	.most = 1,
	.summary = "Check an experiment, and describe its maps and its sweep",
	.options = (const struct command_option[]){EXPERIMENT_OPTIONS, {NULL}},
	.run = check,
};

static bool merge(const struct invocation *invocation, struct error *error)
{
	struct outputs outputs = outputs_of(invocation);
	json_t *sheet = shards_merge(invocation->operands, invocation->operand_count, error);
	bool done = sheet && outputs_check(&outputs, sheet, error) &&
	            outputs_write(&outputs, sheet, error);

	json_decref(sheet);
	return done;
}

const struct command command_lab_merge = {
	.name = "merge",
	.operands = "SHARD...",
	.fewest = 1,
	.most = UINT_MAX,
	.summary = "Join the outputs of `run --shard` into the results of the whole sweep",
	.details =
		"It needs every shard once, in any order, and neither the experiment nor its maps.",
	.options = (const struct command_option[]){OUTPUT_OPTIONS, {NULL}},
	.run = merge,
};

/* Experiments, traces (.csv) and lists of names (.txt). The first file's ending decides which. */
#include <math.h>

#include "bench/lab/experiment.h"
#include "bench/lab/ready.h"
#include "bench/lookup/names.h"
#include "tests/fuzz/files.h"
#include "tests/fuzz/networks.h"
#include "tests/support/check.h"

/* A workload's tables grow with its catalog. */
#define LARGEST_DRAWN 2000
#define REQUESTS_DRAWN 50

static void assert_draws_requests(const struct scenario *scenario)
{
	const struct network *network = &scenario->topology->network;
	struct workload *workload = workload_start(scenario->workload, network, scenario->seed);
	struct lab_request request;
	uint64_t last_ns = 0;

	for (size_t i = 0; i < REQUESTS_DRAWN && workload_next(workload, &request); i++) {
		assert_true(request.at_ns >= last_ns && request.router < network->router_count);
		assert_true(network->routers[request.router].consumers > 0);
		assert_true(workload_origin(workload, request.item) < network->origin_count);
		assert_in_range(workload_content_size(workload, request.item), 1,
		                WORKLOAD_MAX_CONTENT);
		last_ns = request.at_ns;
	}
	workload_stop(workload);
}

static void assert_run_is_sound(const struct run *run)
{
	const struct scenario *scenario = &run->scenario;
	const struct scheme *scheme = scenario->scheme.scheme;
	const struct workload_plan *workload = scenario->workload;

	assert_true(*run->label && scenario->loss >= 0 && scenario->loss <= 1);
	for (size_t i = 0; i < scheme->setting_count; i++)
		assert_true(scenario->scheme.settings[i] >= scheme->settings[i].least &&
		            scenario->scheme.settings[i] <= scheme->settings[i].most);
	for (size_t i = 0; i < scenario->failure_count; i++)
		assert_true(scenario->failures[i].from_ns < scenario->failures[i].until_ns);
	if ((uint64_t)workload->catalog * workload->regions.count <= LARGEST_DRAWN)
		assert_draws_requests(scenario);
}

static bool check_experiment(const char *path, struct error *error)
{
	struct experiment experiment;

	if (!experiment_load(&experiment, path, &(struct overrides){0}, error))
		return false;
	size_t runs = experiment_runs(&experiment);

	assert_in_range(runs, 1, SWEEP_MAX_RUNS);
	for (size_t i = 0; i < experiment.site_count; i++)
		assert_topology_is_sound(&experiment.sites[i].topology);
	for (size_t i = 0; i < 2; i++) {
		const struct run run = experiment_run(&experiment, i * (runs - 1));

		assert_run_is_sound(&run);
	}
	experiment_free(&experiment);
	return true;
}

static bool check_trace(const char *path, struct error *error)
{
	struct trace *trace = trace_load(path, error);

	if (!trace)
		return false;
	assert_true(trace->row_count > 0 && trace->rows[0].at_ns == 0);
	for (size_t i = 0; i < trace->row_count; i++) {
		const struct trace_row *row = &trace->rows[i];

		assert_true(i == 0 || row->at_ns >= row[-1].at_ns);
		assert_true(row->item < trace->item_count);
		assert_true(row->place < RTE_MAX(trace->place_count, 1U));
		assert_in_range(trace_segments(trace, row->item), 1, WORKLOAD_MAX_SEGMENTS);
	}
	trace_free(trace);
	return true;
}

static bool check_names(const char *path, struct error *error)
{
	struct name_list list = {0};
	bool is_read = name_list_read(&list, path, error);

	for (size_t i = 0; is_read && i < list.count; i++) {
		assert_in_range(name_list_at(&list, i).size, 1, NAMES_LONGEST);
		assert_route_prefix(name_list_at(&list, i));
		assert_true(i == 0 || name_compare(name_list_at(&list, i), name_list_at(&list, 0)));
	}
	name_list_free(&list);
	return is_read;
}

void fuzz_one(struct name input)
{
	const char *path = files_mount(input, "experiment.yaml");
	struct error error = {""};
	bool is_read = strstr(path, ".csv")   ? check_trace(path, &error)
	               : strstr(path, ".txt") ? check_names(path, &error)
	                                      : check_experiment(path, &error);

	if (!is_read)
		assert_blames_a_file(&error);
	files_unmount();
}

void fuzz_seeds(void)
{
	struct tlv_writer seed = {0};

	for (size_t i = 0; i < ready_count; i++) {
		tlv_write_bytes(&seed, ready_experiments[i].text,
		                strlen(ready_experiments[i].text));
		sow(&seed);
	}
}

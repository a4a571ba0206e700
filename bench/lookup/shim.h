/*
 * Google Benchmark, for C. It owns the library's flags, its choice of iterations and its reports;
 * the caller does the work and times it. Main thread only, and once a process.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct shim_state;

struct shim_plan {
	char **flags; /* Valid ones, after the program's name. The library exits on any other. */
	int flag_count;
	bool shows_json, writes_json; /* On standard output, and in --benchmark_out. */
	void *context;
	void (*run)(void *benchmark, struct shim_state *state);
	/*
	 * Gives each repetition's result, and then their median: the time of an iteration, and the
	 * counter "p50_ns" or 0.
	 */
	void (*on_result)(void *benchmark, double mean_ns, double p50_ns);
	/* The JSON reports' "targets". The shim frees the text. */
	char *(*targets)(void *context);
};

/* `is_once` gives it one iteration a repetition, shown in milliseconds. */
void shim_register(const char *name, void *benchmark, bool is_once);
/* Runs or lists the benchmarks that the filter matches, and returns how many there are. */
size_t shim_run(const struct shim_plan *plan);

/* Whether to do `iterations` more. Call it until it says no, or until shim_fail. */
bool shim_keep_running(struct shim_state *state, unsigned iterations);
void shim_add_time(struct shim_state *state, double seconds);
void shim_set_counter(struct shim_state *state, const char *name, double value);
void shim_fail(struct shim_state *state, const char *message);

#ifdef __cplusplus
}
#endif

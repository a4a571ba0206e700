/*
 * An experiment: its file, read and checked, and the sweep that follows from it. A cell is one
 * combination of the swept values, and a run is a cell with one seed. It owns all it points to.
 */
#pragma once

#include "bench/lab/axis.h"
#include "bench/lab/contenders.h"
#include "bench/lab/site.h"
#include "bench/lab/workload_plan.h"

#define EXPERIMENT_MAX_SEEDS 10000
#define EXPERIMENT_MAX_SEED UINT32_MAX

/* What the command line says. Zeroed, it says nothing. */
struct overrides {
	const char *maps, *schemes;
	uint64_t seeds, seed;
	bool has_seed;
	struct workload_overrides workload;
};

struct cache_size {
	uint64_t entries, bytes;
	bool has_entries; /* If not, only the bytes are meant to bind. */
	enum eviction eviction;
};

struct experiment {
	struct document document;
	char *title;
	struct site *sites;
	size_t site_count;
	struct workload_plans workloads;
	struct cache_size *caches;
	size_t cache_count;
	double *losses;
	size_t loss_count;
	struct contenders contenders;
	uint64_t seeds, first_seed, workers, lifetime_ms;
	uint64_t retries;
	bool has_retries, heartbeats;
};

/* `source` is a file, or the name of a ready experiment. A failure leaves nothing to free. */
bool experiment_load(struct experiment *experiment, const char *source,
                     const struct overrides *overrides, struct error *error);
void experiment_free(struct experiment *experiment);

size_t experiment_cells(const struct experiment *experiment);

static inline size_t experiment_runs(const struct experiment *experiment)
{
	return experiment_cells(experiment) * experiment->seeds;
}

/* It borrows from the experiment. */
struct run {
	struct scenario scenario;
	const char *label;
	bool has_entries;
};

/* It belongs to the cell index / seeds. */
struct run experiment_run(const struct experiment *experiment, size_t index);

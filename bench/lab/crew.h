/* Runs part of a sweep in forked processes, and shows its progress. Main thread only. */
#pragma once

#include "bench/lab/experiment.h"

#define CREW_MAX_JOBS 1024

/* Every `count`th run, from the one numbered `index`. The whole sweep is {0, 1}. */
struct shard {
	size_t index, count;
};

static inline size_t shard_size(struct shard shard, size_t runs)
{
	return (runs + shard.count - 1 - shard.index) / shard.count;
}

/*
 * Fills in the shard's places in `outcomes`, which has one for each run. The first run to fail or
 * crash stops the rest, and is named. SIGINT, SIGTERM and SIGHUP stop them too, and then end this
 * process. Nothing may have started DPDK.
 */
bool crew_run(const struct experiment *experiment, struct shard shard, size_t jobs,
              struct outcome *outcomes, struct error *error);

/* The CPUs that this process may use. */
size_t crew_standard_jobs(void);

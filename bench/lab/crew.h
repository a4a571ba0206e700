/* Runs part of a sweep in forked processes, and shows its progress. Main thread only. */
#pragma once

#include "bench/lab/shard.h"

#define CREW_MAX_JOBS 1024

/*
 * Fills in the shard's places in `outcomes`, which has one for each run. The first run to fail or
 * crash stops the rest, and is named. SIGINT, SIGTERM and SIGHUP stop them too, and then end this
 * process. Nothing may have started DPDK.
 */
bool crew_run(const struct experiment *experiment, struct shard shard, size_t jobs,
              struct outcome *outcomes, struct error *error);

/* The CPUs that this process may use. */
size_t crew_standard_jobs(void);

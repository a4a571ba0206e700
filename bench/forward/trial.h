/* Runs one case against the daemon and against the bounce, and judges it. Main thread only. */
#pragma once

#include "bench/forward/rig.h"

/* In microseconds, from a consumer's Interest to its Data. */
struct latency {
	double p50, p90, p99, p999, max;
};

struct result {
	struct trial trial;
	double mpps, gbps, interests_per_s;
	double bounce_mpps;
	double cycles_per_packet;
	double hit_ratio;
	double admitted_ratio; /* Of the Data that was offered to the store. */
	uint64_t cached;       /* Entries at the end. */
	uint64_t periods;      /* That closed during the measurement. */
	bool hugepages;
	struct effort effort, bounce_effort; /* The generator's. */
	struct latency full_load, part_load;
	double part_load_mpps;
	/* Over the whole trial, with its warm-up and its bounce. */
	uint64_t asked, lost, wrong;
	json_t *drops; /* The daemon's, where they are not 0. */
};

/* The caller frees the result, whatever this returns. */
bool trial_run(struct rig *rig, const struct trial *trial, struct result *result,
               struct error *error);
void result_free(struct result *result);

/* Fails if an answer was lost or wrong, or if the case was not what its name says. */
bool result_check(const struct result *result, struct error *error);

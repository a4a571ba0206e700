/* Runs one case against the daemon and against the bounce, and judges it. Main thread only. */
#pragma once

#include "bench/forward/rig.h"
#include "bench/traffic/latency.h"

/* The stages whose cycles the daemon counts. The rest of its busy time is I/O. */
enum stage {
	STAGE_PARSE,
	STAGE_PROBE,
	STAGE_FOLLOW,
	STAGE_ACT,
	STAGE_IO,
	STAGES
};

extern const char *const stage_names[STAGES];

/* What one spell of traffic shows of the daemon's speed. */
struct speed {
	double mpps, cycles_per_packet;
	double busy; /* The share of their time in which the workers had work. */
};

struct result {
	struct trial trial;
	struct speed speed;
	struct speed churned; /* While routes change. */
	double changes_per_s;
	double gbps, interests_per_s;
	double bounce_mpps;
	double stage_cycles[STAGES]; /* A packet. All are 0 if the daemon counts none. */
	double handoffs_per_packet, detours_per_packet;
	uint64_t detour_timeouts;
	double start_s;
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

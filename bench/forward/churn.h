/*
 * Changes the daemon's routes at a steady rate, through its control socket, from a thread of its
 * own. Each turn gives a route that is in use a dearer second next hop, adds a new prefix, and then
 * removes both. Main thread only.
 */
#pragma once

#include <pthread.h>

#include "bench/forward/rig.h"

struct churn {
	const struct rig *rig;
	pthread_t thread;
	bool is_stopping;
	/* The thread's own, until it is joined. */
	FILE *connection;
	uint64_t changes;
	bool has_failed;
	struct error error;
};

/* If this succeeds, the caller calls churn_stop. */
bool churn_start(struct churn *churn, const struct rig *rig, struct error *error);
/* Fails if the daemon refused a change. */
bool churn_stop(struct churn *churn, struct error *error);

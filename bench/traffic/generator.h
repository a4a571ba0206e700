/*
 * Runs the players on their cables. No more than a window of Interests is awaited at
 * once. It knows nothing of what is at the far end. It runs on the calling thread.
 */
#pragma once

#include "bench/traffic/cable.h"
#include "bench/traffic/demand.h"
#include "bench/traffic/players.h"
#include "lookup/base/error.h"

/* They may be one and the same. Bare players may lack either. */
struct cables {
	struct cable *consumer, *producer;
};

/* A spell of traffic. It begins and ends with nothing awaited, so all its counts are exact. */
struct spell {
	struct demand *demand; /* Unused with no consumer. */
	unsigned window;
	bool yields; /* It gives up the CPU when idle, as the far end shares it. */
	double rate; /* Interests a second, from 1; or 0 for all that the window allows. */
	/* It stops asking at the first of these limits. 0 is no limit. */
	double seconds;
	uint64_t interests;
	/* Called about ten times a second, with the time so far. It ends the spell with false. */
	bool (*on_tick)(void *context, double seconds, struct error *error);
	void *context;
};

struct effort {
	double seconds; /* Less any last wait for answers that never came. */
	/* Shares of that time. Near 1, `busy` says that the generator may be what limits the rate.
	 */
	double busy, on_cpu;
};

/*
 * Leaves the counts in players->outcome, with latency in TSC cycles. It
 * fails if a consumer hears nothing for eight seconds. The EAL has started.
 */
bool generator_run(struct cables cables, struct players *players, const struct spell *spell,
                   struct effort *effort, struct error *error);

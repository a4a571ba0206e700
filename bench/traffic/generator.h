/*
 * Runs the players on a wire, in a closed loop: no more than a window of Interests is awaited at
 * once. It knows nothing of what is at the far end. It runs on the calling thread.
 */
#pragma once

#include "bench/traffic/demand.h"
#include "bench/traffic/players.h"
#include "bench/traffic/wire.h"

/* A spell of traffic. It begins and ends with nothing awaited, so all its counts are exact. */
struct spell {
	struct demand *demand;
	unsigned window;
	double rate; /* Interests a second; 0 for as many as the window allows. */
	/* It stops asking at the first of these limits. 0 is no limit. */
	double seconds;
	uint64_t interests;
	/* Called about ten times a second, with the time so far. It ends the spell with false. */
	bool (*on_tick)(void *context, double seconds, struct error *error);
	void *context;
};

/* Leaves the counts in players->outcome, with latency in TSC cycles, and gives the time taken. */
bool generator_run(struct wire *wire, struct players *players, const struct spell *spell,
                   double *seconds, struct error *error);

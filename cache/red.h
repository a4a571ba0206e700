/*
 * Admission in the manner of Random Early Detection, which grows stricter as a store fills: thesis
 * equations 6.3 to 6.11. Occupancy is a fraction of the store. It belongs to one worker.
 */
#pragma once

#include "cache/popularity.h"

struct red {
	float low, high;   /* rho1 and rho2 */
	float ceiling;     /* Pmax */
	float weight;      /* omega */
	float occupancy;   /* The moving average. */
	uint32_t refusals; /* beta: since the last admission. */
};

/* Decides on one arrival, with the store's present `occupancy`, and takes it into account. */
bool red_on_arrival(struct red *red, float occupancy, const struct scores *seen, float score);

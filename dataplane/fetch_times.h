/*
 * How long Data takes to come once its Interest has been forwarded, as a histogram. A worker writes
 * its own; the control thread adds them up.
 */
#pragma once

#include "lookup/base/units.h"

/* The bounds double, from 16 microseconds to 8 seconds. The last bucket has none. */
#define FETCH_BUCKETS 21
#define FETCH_FIRST_BOUND_US UINT64_C(16)

struct fetch_times {
	uint64_t counts[FETCH_BUCKETS]; /* Each fetch is in the first whose bound it is below. */
	uint64_t total_us;
};

static inline uint64_t fetch_bound_us(unsigned bucket)
{
	return FETCH_FIRST_BOUND_US << bucket;
}

static inline void fetch_times_add(struct fetch_times *times, uint64_t elapsed_ns)
{
	uint64_t elapsed_us = elapsed_ns / NS_PER_US;
	unsigned bucket = 63 - __builtin_clzll(elapsed_us / (FETCH_FIRST_BOUND_US / 2) | 1);

	RELAXED_ADD(times->counts[RTE_MIN(bucket, FETCH_BUCKETS - 1U)], 1);
	RELAXED_ADD(times->total_us, elapsed_us);
}

static inline void fetch_times_merge(struct fetch_times *sum, const struct fetch_times *part)
{
	for (unsigned i = 0; i < FETCH_BUCKETS; i++)
		sum->counts[i] += RELAXED_LOAD(part->counts[i]);
	sum->total_us += RELAXED_LOAD(part->total_us);
}

/* The daemon's time: the TSC, as nanoseconds since the clock was made. Any thread may read it. */
#pragma once

#include <rte_cycles.h>

#include "lookup/base/units.h"

struct clock {
	uint64_t origin_tsc;
	uint64_t ns_per_cycle; /* With 32 bits of fraction. */
};

/* The EAL has started. */
static inline struct clock clock_start(void)
{
	return (struct clock){rte_rdtsc(), (NS_PER_SECOND << 32) / rte_get_tsc_hz()};
}

static inline uint64_t clock_at(const struct clock *clock, uint64_t tsc)
{
	uint64_t cycles = tsc > clock->origin_tsc ? tsc - clock->origin_tsc : 0;

	return (uint64_t)((unsigned __int128)cycles * clock->ns_per_cycle >> 32);
}

static inline uint64_t clock_now(const struct clock *clock)
{
	return clock_at(clock, rte_rdtsc());
}

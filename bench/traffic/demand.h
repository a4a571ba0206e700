/* Which name is asked for next. It belongs to one thread, and borrows its Zipf table. */
#pragma once

#include "bench/traffic/zipf.h"
#include "lookup/base/random.h"

enum demand_kind {
	DEMAND_SWEEP,   /* `first`, and each name after it in turn, once. */
	DEMAND_UNIFORM, /* Any of the first `count` names. */
	DEMAND_ZIPF,
};

struct demand {
	enum demand_kind kind;
	uint64_t first;
	uint32_t count;
	const struct zipf *zipf;
	struct random random;
};

static inline uint64_t demand_next(struct demand *demand)
{
	if (demand->kind == DEMAND_SWEEP)
		return demand->first++;
	uint64_t bits = random_next(&demand->random);

	if (demand->kind == DEMAND_UNIFORM)
		return (uint64_t)((unsigned __int128)bits * demand->count >> 64);
	return zipf_rank(demand->zipf, bits, random_next(&demand->random));
}

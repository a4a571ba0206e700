/*
 * Counts distinct keys in a kilobyte, within about 3%: HyperLogLog.
 * It starts zeroed and belongs to one thread at a time.
 */
#pragma once

#include "lookup/base/random.h"

#define DISTINCT_BITS 10

struct distinct {
	uint8_t ranks[1 << DISTINCT_BITS];
};

static inline void distinct_add(struct distinct *distinct, uint32_t key)
{
	uint64_t bits = mix64(key);
	uint8_t *held = &distinct->ranks[bits >> (64 - DISTINCT_BITS)];
	uint8_t rank = (uint8_t)(__builtin_ctzll(bits | UINT64_C(1) << 48) + 1);

	*held = rank > *held ? rank : *held;
}

void distinct_merge(struct distinct *into, const struct distinct *from);
double distinct_estimate(const struct distinct *distinct);

/*
 * Seeded randomness (SplitMix64) and integer mixing. Not for secrets. A generator belongs to one
 * thread.
 */
#pragma once

#include <stdint.h>

struct random {
	uint64_t state;
};

/* A bijection in which every input bit moves every output bit. */
static inline uint64_t mix64(uint64_t bits)
{
	bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
	bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
	return bits ^ (bits >> 31);
}

static inline uint64_t random_next(struct random *random)
{
	random->state += UINT64_C(0x9e3779b97f4a7c15);
	return mix64(random->state);
}

/* Uniform in [0, 1). */
static inline double random_chance(struct random *random)
{
	return (double)(random_next(random) >> 11) * 0x1p-53;
}

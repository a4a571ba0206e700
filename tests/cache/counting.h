/* Requests for numbered names, for the tests of popularity. */
#pragma once

#include "tests/support/samples.h"

#include "cache/tally.h"

static inline uint32_t key_of(uint32_t id)
{
	return popularity_key(mix64(id + UINT64_C(1)));
}

static inline void request(struct tally *tally, uint32_t id, unsigned times)
{
	while (times-- > 0)
		tally_count(tally, key_of(id));
}

static inline void assert_near(double actual, double expected, double share)
{
	assert_float_equal(actual, expected, expected * share);
}

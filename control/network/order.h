/* What this folder's sorts and digests are made of. Any thread. */
#pragma once

#include "lookup/base/random.h"
#include "lookup/name.h"

/* -1, 0 or 1. Chain them with `?:`, the weightiest first. */
#define COMPARE(left, right) (((left) > (right)) - ((left) < (right)))

/* A digest shows a mistake, and is no defence against a forger. */
static inline void digest_add(uint64_t *digest, uint64_t word)
{
	*digest = random_next(&(struct random){*digest ^ word});
}

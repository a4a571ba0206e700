/*
 * Places copies one at a time, each where it saves most demand times round trip for its size. A
 * copy that the plan in force has counts for more, so that noise moves nothing. It works in short
 * steps, and its time depends on the routers and the head, not on the size of the caches. Control
 * thread only.
 */
#pragma once

#include "control/plan/problem.h"

struct placer;

/* Takes the problem. */
struct placer *placer_start(const struct problem *problem);
/* Accepts NULL. */
void placer_free(struct placer *placer);

/* About a millisecond of work. Returns the plan, which it owns, once that is whole; until then
 * NULL. */
const struct copies *placer_step(struct placer *placer, const struct copies *old);

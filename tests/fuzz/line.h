/*
 * Four real routers in a line, which make two communities, with the origin of /o3 at the far end.
 * The input's first step chooses the scheme, and the others drive the network.
 */
#pragma once

#include "tests/fuzz/fuzz.h"
#include "tests/support/sandbox.h"

#define LINE_ROUTERS 4

/* Each lists the bytes of its value. A target's own steps follow STEP_OWN. */
enum line_step {
	STEP_PLAN = 1, /* The scheme, the eviction, a second worker, narrow links. */
	STEP_WAIT,     /* Milliseconds. */
	STEP_ASK,      /* A router, a first name, and how many to ask for. */
	STEP_OWN = 16,
};

/* Is given the steps from STEP_OWN on, with that taken from their type. */
typedef void step_player(const struct tlv *step);

/* Opens the sandbox, and plays the input. */
void line_play(struct name input, bool heartbeats, step_player *play);
/* Checks what was sent, what is stored and that no buffer is lost, and closes the sandbox. */
void line_close(void);

/* Steps for a seed: they choose the scheme, and have consumers ask for a while. */
void line_put_start(struct tlv_writer *seed, size_t scheme);

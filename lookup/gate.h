/*
 * A quick test that spares most names the rules' regular expressions. It works on a name's bytes,
 * with no URI, and never stops a name that some pattern matches.
 *
 * Most patterns spell out clues: a whole component (/live/), the start of one (/cam) or the end of
 * one (\.mp4$). A name passes if it has the clues of some pattern. If any pattern has none, the
 * gate stands open. The control thread makes a gate; then any thread may use it.
 */
#pragma once

#include "lookup/name.h"

/* Returns NULL for an open gate. The patterns are valid. */
struct gate *gate_create(const char *const *patterns, size_t count);
/* Accepts NULL. */
void gate_destroy(struct gate *gate);

/* The name is valid, with TLV_SLACK after it. */
bool gate_passes(const struct gate *gate, struct name name);

/*
 * Copies of the frames that one worker receives and sends, for a capture. It is a ring of bytes
 * with memory of its own, so a slow reader misses frames and holds nothing up.
 *
 * The control thread makes a tap, publishes it as worker->tap, and reads it. It frees it a grace
 * period after publishing NULL.
 */
#pragma once

#include "dataplane/frame.h"

struct tapped {
	uint64_t now_ns; /* The node's time. */
	uint32_t face;
	uint16_t size;
	bool is_outgoing;
	uint8_t bytes[]; /* The frame, without a link header. TLV_SLACK after it can be read. */
};

struct tap {
	struct region ring;
	uint32_t face; /* The only one to copy, or 0 for all. The control thread may change it. */
	uint64_t written __rte_cache_aligned;
	uint64_t missed; /* Frames that found no room. Read it with RELAXED_LOAD. */
	uint64_t read __rte_cache_aligned;
};

/* Returns NULL if memory is short. */
struct tap *tap_create(uint32_t face);
void tap_destroy(struct tap *tap);

/* The worker's side. The frame is labelled with its face. */
void tap_copy(struct tap *tap, struct rte_mbuf *frame, bool is_outgoing, uint64_t now_ns);

/* The oldest frame, or NULL. It stays until tap_pop. */
const struct tapped *tap_peek(struct tap *tap);
void tap_pop(struct tap *tap);

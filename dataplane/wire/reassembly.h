/*
 * Puts NDNLPv2 pieces back together, in any order, in fixed memory. It belongs to one worker.
 *
 * Pieces are copied, so an unfinished packet holds no buffer and needs no timer: its place is taken
 * when another packet wants it.
 */
#pragma once

#include "dataplane/wire/lp.h"

/* As in NFD. */
#define REASSEMBLY_TIMEOUT_NS (500 * NS_PER_MS)
#define REASSEMBLY_WAYS 8

/* A packet's pieces have consecutive sequence numbers, so the first one's names the packet. */
struct partial_key {
	uint64_t first_sequence;
	uint32_t face, sender;
};

struct partial {
	struct partial_key key;
	uint64_t expiry_ns; /* 0 for a free place. */
	uint16_t count, received, size;
	struct partial_body *body;
};

struct reassembly {
	struct partial *partials;
	uint32_t set_count;
	struct region region;
};

bool reassembly_init(struct reassembly *reassembly, size_t capacity);
void reassembly_free(struct reassembly *reassembly);

struct reassembly_result {
	/* Set when the piece was the last one missing. It lasts until the next piece is added. */
	const struct partial *complete;
	/* The piece was refused, or an unfinished packet was given up to make room for it. */
	bool dropped;
};

/* `hash` is any good hash of the key. */
struct reassembly_result reassembly_add(struct reassembly *reassembly,
                                        const struct partial_key *key, uint64_t hash,
                                        const struct lp_frame *piece, uint64_t now_ns);

/* Writes a complete packet as one LpPacket, of at most LP_MAX_HEADER + size bytes. */
size_t reassembly_write(const struct partial *partial, uint8_t *frame);

/*
 * Puts the IP fragments of UDP datagrams back together, in any order, in fixed memory. A table
 * belongs to one core, and starts zeroed.
 *
 * Fragments are copied, so an unfinished datagram holds no buffer and needs no timer.
 */
#pragma once

#include "dataplane/faces/ip_packet.h"
#include "dataplane/wire/lp.h"

#define IP_FRAGMENTS_PLACES 64
/* Short, since IPv4's identification soon comes round again on a fast link. */
#define IP_FRAGMENTS_TIMEOUT_NS (500 * NS_PER_MS)
#define IP_DATAGRAM_MAX_SIZE (UDP_HEADER_SIZE + FRAME_MAX_SIZE)

struct ip_partial {
	struct ip_address from, to;
	uint32_t id;
	uint64_t expiry_ns;       /* 0 for a free place. */
	uint16_t received, reach; /* In bytes: how many it has, and where the furthest ends. */
	bool has_last;
};

struct ip_fragments {
	struct ip_partial partials[IP_FRAGMENTS_PLACES];
	struct ip_partial_body {
		bool present[(IP_DATAGRAM_MAX_SIZE + 7) / 8]; /* For each 8 bytes. */
		uint8_t bytes[IP_DATAGRAM_MAX_SIZE];
	} bodies[IP_FRAGMENTS_PLACES];
};

/*
 * Returns whether the fragment completes its datagram. If so, `packet` becomes that datagram, which
 * lasts until the next call. Sets `dropped` if the fragment was refused or a datagram given up.
 */
bool ip_fragments_add(struct ip_fragments *table, struct ip_packet *packet, uint64_t now_ns,
                      bool *dropped);

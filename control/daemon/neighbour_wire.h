/*
 * What a port with addresses says as an IP host: ARP (RFC 826), neighbour discovery (RFC 4861) and
 * ICMP echo. Each function writes a whole Ethernet frame to `out`, which has FRAME_LARGE_SIZE
 * bytes, and returns its size. Control thread only.
 */
#pragma once

#include "dataplane/faces/port.h"

/* What a message says of who has an address. The family is 0 if it says nothing. */
struct claim {
	struct ip_address address;
	struct rte_ether_addr mac;
	bool overrides;
};

/* Asks `station`, or everyone if that is NULL, who has `target`, which is on the link. */
size_t neighbour_solicit(const struct port *port, const struct ip_address *target,
                         const struct rte_ether_addr *station, uint8_t *out);

/* Tells everyone that the port has the address. */
size_t neighbour_announce(const struct port *port, const struct ip_address *own, uint8_t *out);

/* Reads a frame that port_udp_receive passed on. Returns 0 if it needs no answer. */
size_t neighbour_answer(const struct port *port, const uint8_t *frame, size_t size,
                        struct claim *claim, uint8_t *out);

/*
 * Faces on kernel UDP sockets, a batch of datagrams to a system call. One core reads a socket, and
 * every core writes it. A listener's socket serves many faces; a dialled one is connected to one.
 *
 * The control thread owns the sockets and the links, and frees them under RCU.
 */
#pragma once

#include "dataplane/faces/address.h"
#include "dataplane/runtime/core.h"

struct datagram_link {
	int fd;
	socklen_t remote_size; /* 0 if the socket is connected. */
	struct address remote;
	uint64_t next_check_ns; /* When a core next asks the kernel how much is queued. */
};

struct endpoint endpoint_of_address(uint16_t channel, const struct address *address);
struct address address_of_endpoint(const struct endpoint *endpoint);

/* For the loop. */
outlet_sender datagram_outlet;
void datagram_serve_listener(struct core *core, int fd, uint16_t channel);
void datagram_serve_dialled(struct core *core, uint32_t face);

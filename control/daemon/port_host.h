/*
 * A port as an IP host: it answers for its addresses, and keeps the next hops of its UDP faces
 * resolved. A port with no addresses has one that does nothing.
 */
#pragma once

#include "control/daemon/daemon.h"
#include "control/daemon/neighbours.h"

struct port_host {
	struct daemon *daemon;
	struct port *port;
	struct neighbours neighbours;
	bool has_announced; /* Since the link last came up. */
	uint64_t next_warning_ns;
};

void port_host_init(struct port_host *host, struct daemon *daemon, struct port *port);
/* Its faces have gone. */
void port_host_free(struct port_host *host);

/* Sends what is due. It is called several times a second. */
void port_host_tick(struct port_host *host);

/* Takes an ARP or ICMP frame from a core. */
void port_host_receive(struct port_host *host, struct rte_mbuf *frame);

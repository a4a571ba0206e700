/*
 * DPDK ports: any ethdev, carrying NDN over Ethernet or UDP. The control thread opens, watches and
 * closes a port (port_open.c). Each of its queues belongs to one core (port.c).
 */
#pragma once

#include <rte_ethdev.h>

#include "dataplane/faces/interface.h"
#include "dataplane/faces/port_spec.h"
#include "dataplane/worker.h"
#include "lookup/base/error.h"

/* The largest MTU whose frames fit small buffers, with every driver's own overhead. */
#define PORT_SMALL_MTU 1900

struct port {
	uint16_t id;      /* DPDK's. */
	uint16_t channel; /* In the endpoints of its faces. */
	uint16_t queues;
	uint16_t mtu;
	struct rte_ether_addr mac;
	bool running;   /* Cores leave it alone while this is clear. Under RCU. */
	bool chains;    /* It can send a frame of two segments. */
	bool needs_dma; /* It reads frames itself, so all their memory must be the EAL's. */
	bool reports_backlog;
	bool is_up; /* The link state that its faces were last given. */
	enum port_driver driver;
	bool redials; /* A memif client, which has to connect again when its server comes back. */
	int numa_node;
	uint16_t tx_ring_size;
	char name[PORT_NAME_MAX];
	struct rte_mempool *pool;
	struct ip_settings ip;
	/* It is left open if it fails to start, and goes with the process. */
	bool is_abandoned;
	struct interface interface;
};

/* What goes before each frame of a face on a port. Under RCU, as the face's link. */
struct port_link {
	uint8_t header_size;
	uint8_t ip_family; /* 0 for NDN over Ethernet. */
	uint16_t udp_sum; /* Of what the UDP checksum covers, but for the length and the payload. */
	uint8_t header[LINK_HEADROOM];
};

/* The hugepages that opening it would take. */
size_t port_memory(const struct port_spec *spec, unsigned workers);

/*
 * Opens and starts the port. `index` is below MAX_PORTS and its own. An error says what to do, and
 * leaves nothing to close.
 */
bool port_open(struct port *port, const struct port_spec *spec, unsigned index, unsigned workers,
               struct error *error);
/* No core uses it. Its pool is for the caller to destroy, once no frame of it is held anywhere. */
void port_close(struct port *port);

bool port_link_is_up(const struct port *port);
/* Stops and starts the device. `running` has been clear for a grace period. */
void port_restart(struct port *port);

/* The link of a face to this Ethernet endpoint. The caller frees it. */
struct port_link *port_link_create(const struct port *port, const struct endpoint *remote);

static inline unsigned port_receive(const struct port *port, unsigned queue,
                                    struct rte_mbuf *frames[BURST])
{
	return likely(RCU_READ(port->running)) ? rte_eth_rx_burst(port->id, queue, frames, BURST)
	                                       : 0;
}

struct core_port;

/*
 * Strips the link header from each frame and labels it with its face, or else takes it away.
 * Returns how many remain.
 */
unsigned port_classify(struct core_port *use, struct rte_mbuf **frames, unsigned count);

/* Its context is a struct core_port. */
outlet_sender port_outlet;

/* Sends a frame that has its Ethernet header, on the core that is the port's sender. Takes it. */
void port_send_raw(struct core_port *use, struct rte_mbuf *frame);

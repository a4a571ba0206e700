/*
 * NDN over UDP on a DPDK port. Cores read and write the headers. ARP and ICMP go whole to the
 * control thread, among the strangers' frames, from an endpoint that has no family.
 */
#pragma once

#include "dataplane/faces/ethernet.h"
#include "dataplane/faces/port.h"

/* What is known of a stranger's datagram. It lies where frame_endpoint does, and extends it. */
struct udp_arrival {
	struct endpoint from;
	struct ip_address to;
	struct rte_ether_addr station;
};

_Static_assert(sizeof(struct udp_arrival) <= FRAME_PRIVATE_SIZE, "it fits");

static inline struct udp_arrival *frame_arrival(struct rte_mbuf *frame)
{
	return rte_mbuf_to_priv(frame);
}

/* The largest NDN frame that one IP packet on the port carries, and that NFD accepts. */
uint16_t port_udp_mtu(const struct port *port, int family);

/* The link of a face to `remote`, through the station with that MAC address. The caller frees it.
 */
struct port_link *port_udp_link_create(const struct port *port, const struct ip_address *local,
                                       const struct endpoint *remote,
                                       const struct rte_ether_addr *station);

/*
 * Takes a frame that is not NDN over Ethernet. Returns a labelled NDN frame, which may be another
 * buffer, or NULL.
 */
struct rte_mbuf *port_udp_receive(struct core_port *use, struct rte_mbuf *frame,
                                  const struct ethernet *ether, size_t header_size);

/* Fills in the lengths and checksums of a frame that starts with the link's header. */
void port_udp_finish(struct core_port *use, struct rte_mbuf *frame, const struct port_link *link);

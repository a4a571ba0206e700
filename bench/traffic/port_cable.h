/*
 * A cable for bare players on one queue of any DPDK port, as NDN over Ethernet. It belongs to the
 * EAL's main lcore.
 *
 * Interests go to the forwarder's address, and Data to the station that last sent an Interest. A
 * consumer that shares its port with the producer has an address of its own, so that the forwarder
 * sees two faces.
 */
#pragma once

#include "bench/traffic/cable.h"
#include "dataplane/faces/port.h"

struct port_cable_plan {
	const struct port_spec *spec;
	unsigned index; /* Among this process's ports. */
	struct rte_ether_addr forwarder;
	bool is_shared;
};

/* Returns NULL on failure. The cable's `close` closes the port. */
struct cable *port_cable_open(const struct port_cable_plan *plan, struct error *error);
const struct port *port_cable_port(const struct cable *cable);

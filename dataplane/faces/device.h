/*
 * What differs between the kinds of device behind a port: how each is attached to the EAL, and what
 * to tell a person when that fails. Control thread only.
 */
#pragma once

#include "dataplane/faces/port.h"

/*
 * Attaches the device, and sets the port's id, mtu, interface and the queues wanted of it. A memif
 * server has the address 02:00:00:00:00:01 and a client 02:00:00:00:00:02, unless `args` has mac=.
 */
bool device_attach(struct port *port, const struct port_spec *spec, unsigned workers,
                   struct error *error);

/* What the port's buffers must hold: FRAME_SMALL_SIZE or FRAME_LARGE_SIZE. */
size_t device_frame_size(const struct port_spec *spec, unsigned mtu);

/* What to try when an attached device does not start. */
const char *device_advice(const struct port_spec *spec);

/*
 * DPDK's memif driver unmaps a departed peer's rings from its interrupt thread, whoever is reading
 * them. While an RCU is set here, it first waits for a grace period. NULL ends that.
 */
void memif_guard(const struct rcu *rcu);

/*
 * Runs `action` on the interrupt thread, and waits for it. The memif driver takes a connection down
 * there with no lock, so doing so from another thread could free its memory twice.
 */
void memif_serialise(void (*action)(struct port *port), struct port *port);

/* The daemon's DPDK ports: opening them, and following their link state. */
#pragma once

#include "control/daemon/links.h"
#include "control/daemon/port_host.h"

bool ports_open(struct daemon *daemon, struct error *error);
/* Starts following link state. The node exists. */
void ports_watch(struct daemon *daemon);
/* The cores have stopped, and the RCU is drained. */
void ports_close(struct daemon *daemon);

/* These two are for a daemon that has ports, and watches them. */
struct port_host *ports_host(const struct daemon *daemon, const struct port *port);
/* Makes the next poll come as soon as the loop is free. */
void ports_poll_soon(struct daemon *daemon);

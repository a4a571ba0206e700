/*
 * The links of `larder-bench traffic`, as its command line names them: sockets or DPDK ports, for a
 * consumer, a producer or both. Main thread only.
 */
#pragma once

#include "bench/traffic/generator.h"
#include "control/tools/uplink.h"
#include "dataplane/faces/port_spec.h"

struct end {
	const char *option; /* That names it; NULL if the role is not played. */
	const char *link;
	struct port_spec port; /* Its device is NULL on a socket. */
	struct uplink *uplink;
	int listener;        /* For --listen, or else -1. */
	struct cable *cable; /* NULL for a producer on the consumer's port. */
};

struct ends {
	struct end consumer, producer;
	struct cables cables;
};

/* Starts the EAL and opens the links. Whatever this returns, the caller calls ends_close. */
bool ends_open(struct ends *ends, const struct invocation *invocation,
               const struct catalog *catalog, struct error *error);
void ends_close(struct ends *ends);

/* Fails if a link has broken. */
bool ends_check(const struct ends *ends, struct error *error);

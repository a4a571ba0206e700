/* The daemon's CPUs, memory and EAL. */
#pragma once

#include "control/daemon/daemon.h"

/* Chooses CPUs, checks that there is memory enough, starts the EAL, and makes the workers' pools.
 */
bool resources_acquire(struct daemon *daemon, struct error *error);
/* No frame is held anywhere. */
void resources_release(struct daemon *daemon);

/* Buffers out of the workers' pools. It falls to 0 when traffic stops, but for transmit rings. */
size_t resources_buffers_in_use(const struct daemon *daemon);

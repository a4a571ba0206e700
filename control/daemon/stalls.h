/*
 * Frees the memory of connections whose peers have stopped reading, when others need it. While the
 * streams' backlog is low, a stalled peer is left alone, as it may only be suspended.
 */
#pragma once

#include "control/daemon/daemon.h"

/* If a core has found the backlog high, closes stalled connections until it is low again. */
void stalls_watch(struct daemon *daemon);

/*
 * Sends a node's heartbeats from another thread while the control thread is at a long task, such as
 * a reload. Workers still forward then, so its neighbours must not route round it.
 *
 * Between the two calls, the control thread leaves node->peers alone and does not tick the node.
 */
#pragma once

#include "control/daemon/daemon.h"

/* Returns NULL if the node is in no network, or if no thread can be made. */
struct stand_in *stand_in_begin(struct daemon *daemon);
/* Accepts NULL. */
void stand_in_end(struct stand_in *stand_in);

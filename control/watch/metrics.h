/* The daemon's metrics, which docs/counters.md lists. No label comes from a packet. */
#pragma once

#include "control/daemon/daemon.h"
#include "control/watch/exposition.h"

void metrics_expose(struct exposition *text, struct daemon *daemon);

/*
 * Tells a service manager that the daemon is ready, alive and stopping, as sd_notify(3) describes.
 * With no $NOTIFY_SOCKET it does nothing. Control thread only.
 *
 * The watchdog is fed from the event loop, and only after every worker has gone round its own loop
 * since the last feeding. A sleeping worker is woken to show that it can.
 */
#pragma once

#include "control/daemon/daemon.h"

/* The workers are running. A manager that cannot be reached is logged, and is no failure. */
void supervisor_open(struct daemon *daemon);
/* Accepts a daemon for which it was never opened. */
void supervisor_close(struct daemon *daemon);

/* The read-only HTTP server: /healthz, /metrics, and the dashboard with its /snapshot.json. */
#pragma once

#include "control/daemon/daemon.h"

/* Does nothing if the configuration asks for none. */
bool http_open(struct daemon *daemon, struct error *error);
void http_close(struct daemon *daemon);

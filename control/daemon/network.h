/* The daemon as a router of a network file: its faces, its log lines and `larder network`. */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

/* These do nothing without a network. After a failure it is still to be closed. */
bool network_open(struct daemon *daemon, struct error *error);
/* The node has shut down. */
void network_close(struct daemon *daemon);

/* What `larder network --json` prints. The caller owns it. */
json_t *network_json(const struct peers *peers);

/* The node driver's on_view. Its context is the daemon. */
void network_log_changes(void *context);

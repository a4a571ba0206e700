/*
 * All that the dashboard and `larder top` show, as one JSON object, which docs/monitoring.md
 * describes. It waits for no worker, and its cost does not grow with the cache.
 */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

/* `shows_users` is whether it has the names asked for and consumers' addresses. The caller owns it.
 */
json_t *snapshot_json(struct daemon *daemon, bool shows_users);

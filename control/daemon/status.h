/* The daemon's state and counters, as `larder status --json` prints them. */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

/* The caller owns the result. */
json_t *status_json(struct daemon *daemon);

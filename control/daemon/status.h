/* The daemon's state and counters, as `larder status --json` prints them. */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

#define PORT_COUNTERS 5

extern const struct counter_text port_counter_texts[PORT_COUNTERS];

struct port_counts {
	uint64_t each[PORT_COUNTERS];
};

struct port_counts status_port_counts(const struct port *port);

/* The caller owns the result. */
json_t *status_json(struct daemon *daemon);

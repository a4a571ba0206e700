/*
 * What the daemon keeps for those who watch it. It reads the counters once a second. The faces and
 * the hottest names cost more, so it reads those only while somebody asks. Control thread only.
 */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"
#include "control/watch/busiest.h"
#include "control/watch/trend.h"

struct watch {
	struct http *http; /* NULL for none. */
	struct event *timer;
	struct trend trend;
	struct busiest busiest;
	json_t *hottest; /* NULL until the workers have told them. */
	bool is_gathering;
	unsigned ticks_watched; /* How many more, unless somebody asks again. */
};

/* Once the node exists. */
void watch_open(struct daemon *daemon);
/* Once the node has shut down. It need not have been opened. */
void watch_close(struct daemon *daemon);

/* Somebody is looking. What was not being read is there by the next tick. */
void watch_attend(struct daemon *daemon);

/* A map of an experiment, and the experiment's failures as they fall on that map. */
#pragma once

#include "bench/lab/simulation.h"

#define SITE_MAX_FAILURES 10000

struct site {
	struct topology topology;
	struct failure *failures;
	size_t failure_count;
};

/*
 * With `maps`, a file is looked for in that folder and then in each folder in it. A ready
 * experiment has no folder of its own, so for a file it needs `maps`. A failure leaves nothing to
 * free.
 */
bool site_read(struct site *site, struct value section, struct value failures, const char *maps,
               bool is_ready, struct error *error);
void site_free(struct site *site);

#define MAPS_ADVICE                                                          \
	"Most public maps come with Icarus: run "                            \
	"`git clone https://github.com/icarus-sim/icarus`, and add `--maps " \
	"icarus/resources/topologies`"

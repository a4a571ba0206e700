/* Maps that need no file. The same section gives the same map on every machine. */
#pragma once

#include "bench/lab/maps/map.h"
#include "control/text/value.h"

struct generated {
	char *name;   /* The caller frees it. */
	bool is_tree; /* Its root is then the first router. */
};

/*
 * Draws what the section's `generate` and the keys that go with it ask for. With no `generate`, it
 * only refuses those keys.
 */
bool map_generate(struct map *map, struct value section, struct generated *generated,
                  struct error *error);

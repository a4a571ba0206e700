/* An experiment's `schemes`: each scheme with its settings, and a label that tells it apart. */
#pragma once

#include "cache/scheme.h"
#include "control/text/value.h"

struct contender {
	struct scheme_choice choice;
	char *label;
};

struct contenders {
	struct contender *all;
	size_t count;
};

/* Both leave something to free, even on failure. */
bool contenders_read(struct contenders *contenders, struct value list, struct error *error);
/*
 * Keeps those that `names`, with commas between, gives by scheme or label. A scheme that is not
 * among them joins with its standard settings.
 */
bool contenders_select(struct contenders *contenders, const char *names, struct error *error);
void contenders_free(struct contenders *contenders);

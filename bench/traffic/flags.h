/* The flags that `larder-bench forward` and `larder-bench traffic` share. Main thread only. */
#pragma once

#include "bench/traffic/catalog.h"
#include "bench/traffic/demand.h"
#include "control/cli/command.h"
#include "control/text/words.h"

#define MAX_CHOICES 8

enum bench_case {
	CASE_HIT,
	CASE_MISS,
	CASE_ZIPF,
	CASES
};

struct choices {
	size_t each[MAX_CHOICES];
	size_t count;
};

extern const char *const case_names[CASES];
extern const enum demand_kind case_demands[CASES];

/* Reads a list with commas between, as indexes into `words`. */
bool flags_read_choices(const struct invocation *invocation, const char *name, const char *usual,
                        struct words words, struct choices *choices, struct error *error);
/* Reads --payload, --components and --seed. */
bool flags_read_names(const struct invocation *invocation, struct catalog_plan *names,
                      struct error *error);

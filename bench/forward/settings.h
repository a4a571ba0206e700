/* What `larder-bench forward` is asked to measure, read from its command line. A plain value. */
#pragma once

#include "bench/traffic/catalog.h"
#include "control/cli/command.h"

#define MAX_CHOICES 8

enum bench_case {
	CASE_HIT,
	CASE_MISS,
	CASE_ZIPF,
	CASES
};

/* Every case under every scheme, without rules and with them. */
#define MAX_TRIALS (2 * CASES * MAX_CHOICES)

struct choices {
	size_t each[MAX_CHOICES];
	size_t count;
};

struct settings {
	struct choices cases, schemes;
	struct catalog_plan names;
	uint64_t workers, entries, catalog, window;
	uint64_t rules;
	const char *pattern; /* Of each rule, with # for its number. It is borrowed. */
	double zipf;
	double duration_s, period_s, warmup_s;
	double rate;         /* Interests a second, or 0. */
	double load_percent; /* Of the measured rate, at which latency is taken. */
};

/* One row of the results. */
struct trial {
	enum bench_case which;
	const struct scheme *scheme;
	uint64_t rules;
};

extern const char *const case_names[CASES];
extern const struct command_option forward_options[];

bool settings_read(struct settings *settings, const struct invocation *invocation,
                   struct error *error);
/* Returns how many there are. */
size_t settings_trials(const struct settings *settings, struct trial trials[MAX_TRIALS]);
json_t *settings_json(const struct settings *settings);
bool trial_stores(const struct trial *trial);

/* What `larder-bench forward` is asked to measure, read from its command line. A plain value. */
#pragma once

#include "bench/traffic/flags.h"

/* Every case under every scheme, without rules and with them. */
#define MAX_TRIALS (2 * CASES * MAX_CHOICES)

struct settings {
	struct choices cases, schemes;
	struct catalog_plan names;
	uint64_t workers, entries, catalog, window;
	uint64_t route_changes; /* A second, or 0. */
	bool as_member;
	const char *bounce; /* A program to run in the bounce's place, or NULL. It is borrowed. */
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
	bool is_member; /* Of a network that another daemon leads. */
};

extern const struct command_option forward_options[];

bool settings_read(struct settings *settings, const struct invocation *invocation,
                   struct error *error);
/* Returns how many there are. */
size_t settings_trials(const struct settings *settings, struct trial trials[MAX_TRIALS]);
json_t *settings_json(const struct settings *settings);
bool trial_stores(const struct trial *trial);

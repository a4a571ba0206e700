/* What `larder-bench traffic` is asked to do, read from its command line. Main thread only. */
#pragma once

#include "bench/traffic/flags.h"

enum pace {
	PACE_WINDOW,
	PACE_RATE,
	PACE_SEARCH,
};

struct orders {
	struct choices cases;
	struct catalog_plan names;
	struct tlv_writer prefix; /* Holds names.prefix. */
	uint64_t cached_names;    /* In the hit case. */
	uint64_t catalog;         /* In the zipf case. */
	double zipf;
	enum pace pace;
	uint64_t window;
	double rate; /* Interests a second: the fixed rate, a search's first, or 0. */
	double duration_s, warmup_s; /* A producer alone has no limit if the first is 0. */
	double precision, tolerance; /* A search's: of its result, and of loss. Both are shares. */
};

extern const struct command_option traffic_options[];

/* Whatever this returns, the caller calls orders_free. */
bool orders_read(struct orders *orders, const struct invocation *invocation, struct error *error);
void orders_free(struct orders *orders);
/* The caller owns it. */
json_t *orders_json(const struct orders *orders);

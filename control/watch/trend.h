/*
 * Rates and ratios from a node's counters, now and over the last few minutes. It is given a reading
 * about once a second, and does no I/O. It starts zeroed.
 */
#pragma once

#include "dataplane/forwarder.h"

#define TREND_WINDOW 5 /* Each figure is over this many intervals between readings. */
#define TREND_HISTORY 300

/* X(identifier, name) */
#define FOR_EACH_FIGURE(X)                  \
	X(INTERESTS, "interests_per_s")     \
	X(FORWARDED, "forwarded_per_s")     \
	X(DATA, "data_per_s")               \
	X(IN_BYTES, "in_bytes_per_s")       \
	X(OUT_BYTES, "out_bytes_per_s")     \
	X(SAVED_BYTES, "saved_bytes_per_s") \
	X(DROPS, "drops_per_s")             \
	X(HIT_RATIO, "hit_ratio")           \
	X(FETCH_MEDIAN, "fetch_median_s")   \
	X(FETCH_P99, "fetch_p99_s")

enum figure {
#define AS_FIGURE(identifier, name) FIGURE_##identifier,
	FOR_EACH_FIGURE(AS_FIGURE)
#undef AS_FIGURE
	FIGURES
};

extern const char *const figure_names[FIGURES];

struct reading {
	uint64_t at_ns;
	struct forwarder_totals totals;
	uint64_t busy_cycles[MAX_WORKERS];
};

struct trend {
	uint64_t count; /* Of all the readings so far. */
	struct reading readings[TREND_WINDOW + 1];
	float history[TREND_HISTORY][FIGURES];
};

/* The reading is later than the last. */
void trend_add(struct trend *trend, const struct reading *reading);

/* How many points of history there are. */
size_t trend_length(const struct trend *trend);

/* These give NAN for what cannot be told: a ratio of nothing, or a rate before two readings. */
double trend_figure(const struct trend *trend, enum figure figure, size_t age);
double trend_rate(const struct trend *trend, enum counter counter);
double trend_busy_cycles_per_s(const struct trend *trend, unsigned worker);
/* The fetches of the window that fell in one bucket. */
uint64_t trend_fetches(const struct trend *trend, unsigned bucket);

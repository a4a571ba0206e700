/* The percentiles that the benchmarks report. Any thread, once the EAL has started. */
#pragma once

#include <jansson.h>

#include "bench/traffic/histogram.h"

/* In microseconds, from a consumer's Interest to its Data. */
struct latency {
	double p50, p90, p99, p999, max;
};

/* The histogram is of TSC cycles. */
struct latency latency_of(const struct histogram *histogram);
/* The caller owns it. */
json_t *latency_json(const struct latency *latency);

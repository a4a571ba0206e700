#include "bench/traffic/latency.h"

#include <rte_cycles.h>

struct latency latency_of(const struct histogram *histogram)
{
	double cycle_us = 1e6 / (double)rte_get_tsc_hz();

	return (struct latency){cycle_us * (double)histogram_quantile(histogram, 0.5),
	                        cycle_us * (double)histogram_quantile(histogram, 0.9),
	                        cycle_us * (double)histogram_quantile(histogram, 0.99),
	                        cycle_us * (double)histogram_quantile(histogram, 0.999),
	                        cycle_us * (double)histogram_quantile(histogram, 1)};
}

json_t *latency_json(const struct latency *latency)
{
	return json_pack("{s:f, s:f, s:f, s:f, s:f}", "p50", latency->p50, "p90", latency->p90,
	                 "p99", latency->p99, "p999", latency->p999, "max", latency->max);
}

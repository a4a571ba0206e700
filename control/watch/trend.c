#include "control/watch/trend.h"

#include <math.h>

const char *const figure_names[FIGURES] = {
#define AS_NAME(identifier, name) name,
	FOR_EACH_FIGURE(AS_NAME)
#undef AS_NAME
};

static const struct reading *reading_at(const struct trend *trend, uint64_t age)
{
	uint64_t number = trend->count > age ? trend->count - 1 - age : 0;

	return &trend->readings[number % RTE_DIM(trend->readings)];
}

#define GROWTH(trend, member) \
	(reading_at(trend, 0)->member - reading_at(trend, TREND_WINDOW)->member)

static double per_second(const struct trend *trend, uint64_t growth)
{
	uint64_t elapsed_ns = GROWTH(trend, at_ns);

	return elapsed_ns > 0 ? (double)growth * NS_PER_SECOND / (double)elapsed_ns : NAN;
}

double trend_rate(const struct trend *trend, enum counter counter)
{
	return per_second(trend, GROWTH(trend, totals.counts[counter]));
}

double trend_busy_cycles_per_s(const struct trend *trend, unsigned worker)
{
	return per_second(trend, GROWTH(trend, busy_cycles[worker]));
}

uint64_t trend_fetches(const struct trend *trend, unsigned bucket)
{
	return GROWTH(trend, totals.fetch.counts[bucket]);
}

/* As Prometheus's histogram_quantile: a bucket's fetches are spread evenly over it. */
static double fetch_quantile_s(const struct trend *trend, double share)
{
	double rank = 0;
	double from_us = 0;

	for (unsigned i = 0; i < FETCH_BUCKETS; i++)
		rank += share * (double)trend_fetches(trend, i);
	if (rank == 0)
		return NAN;
	for (unsigned i = 0; i < FETCH_BUCKETS - 1; i++) {
		double count = (double)trend_fetches(trend, i);
		double to_us = (double)fetch_bound_us(i);

		if (rank <= count)
			return (from_us + (to_us - from_us) * rank / count) / 1e6;
		rank -= count;
		from_us = to_us;
	}
	return from_us / 1e6;
}

static void work_out(const struct trend *trend, float figures[FIGURES])
{
	double hits = trend_rate(trend, COUNT_CS_HITS);
	double lookups = hits + trend_rate(trend, COUNT_CS_MISSES);
	double drops = 0;

	for (enum counter counter = FIRST_DROP; counter < COUNTERS; counter++)
		drops += trend_rate(trend, counter);
	figures[FIGURE_INTERESTS] = (float)trend_rate(trend, COUNT_IN_INTERESTS);
	figures[FIGURE_FORWARDED] = (float)trend_rate(trend, COUNT_OUT_INTERESTS);
	figures[FIGURE_DATA] = (float)trend_rate(trend, COUNT_OUT_DATA);
	figures[FIGURE_IN_BYTES] = (float)trend_rate(trend, COUNT_IN_BYTES);
	figures[FIGURE_OUT_BYTES] = (float)trend_rate(trend, COUNT_OUT_BYTES);
	figures[FIGURE_SAVED_BYTES] = (float)trend_rate(trend, COUNT_CS_HIT_BYTES);
	figures[FIGURE_DROPS] = (float)drops;
	figures[FIGURE_HIT_RATIO] = lookups > 0 ? (float)(hits / lookups) : NAN;
	figures[FIGURE_FETCH_MEDIAN] = (float)fetch_quantile_s(trend, 0.5);
	figures[FIGURE_FETCH_P99] = (float)fetch_quantile_s(trend, 0.99);
}

void trend_add(struct trend *trend, const struct reading *reading)
{
	trend->readings[trend->count++ % RTE_DIM(trend->readings)] = *reading;
	work_out(trend, trend->history[(trend->count - 1) % TREND_HISTORY]);
}

size_t trend_length(const struct trend *trend)
{
	/* The first reading alone tells nothing. */
	return trend->count > 0 ? RTE_MIN(trend->count - 1, (uint64_t)TREND_HISTORY) : 0;
}

double trend_figure(const struct trend *trend, enum figure figure, size_t age)
{
	return age < trend_length(trend)
	               ? trend->history[(trend->count - 1 - age) % TREND_HISTORY][figure]
	               : NAN;
}

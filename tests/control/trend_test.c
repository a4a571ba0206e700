/* Rates, ratios and quantiles from readings of the counters. */
#include "control/watch/trend.h"

#include <math.h>
#include <stdlib.h>

#include "tests/support/check.h"

struct fixture {
	struct trend trend;
	struct reading reading;
};

static int begin(void **state)
{
	struct fixture *fixture = *state = heap_zeroed(sizeof(struct fixture));

	trend_add(&fixture->trend, &fixture->reading);
	return 0;
}

static int end(void **state)
{
	free(*state);
	return 0;
}

static void pass(struct fixture *fixture, uint64_t ms)
{
	fixture->reading.at_ns += ms * NS_PER_MS;
	trend_add(&fixture->trend, &fixture->reading);
}

#define assert_figure(fixture, figure, age, expected)                                  \
	assert_true(fabs(trend_figure(&(fixture)->trend, figure, age) - (expected)) <= \
	            1e-6 * (expected))

static void what_cannot_be_told_is_not_a_number(void **state)
{
	struct fixture *fixture = *state;

	assert_int_equal(trend_length(&fixture->trend), 0);
	assert_true(isnan(trend_figure(&fixture->trend, FIGURE_INTERESTS, 0)));
	pass(fixture, 1000);
	assert_figure(fixture, FIGURE_INTERESTS, 0, 0);
	assert_true(isnan(trend_figure(&fixture->trend, FIGURE_HIT_RATIO, 0)));
	assert_true(isnan(trend_figure(&fixture->trend, FIGURE_FETCH_MEDIAN, 0)));
}

static void a_rate_is_over_the_time_that_really_passed_and_leaves_with_the_window(void **state)
{
	struct fixture *fixture = *state;
	uint64_t *counts = fixture->reading.totals.counts;

	counts[COUNT_IN_INTERESTS] = 600;
	counts[COUNT_CS_HITS] = 450;
	counts[COUNT_CS_MISSES] = 150;
	counts[COUNT_DROP_LOOP] = counts[COUNT_DROP_SEND_FAILED] = 5;
	pass(fixture, 2000);
	assert_figure(fixture, FIGURE_INTERESTS, 0, 300);
	assert_figure(fixture, FIGURE_HIT_RATIO, 0, 0.75);
	assert_figure(fixture, FIGURE_DROPS, 0, 5);
	for (unsigned i = 0; i < TREND_WINDOW; i++)
		pass(fixture, 1000);
	assert_figure(fixture, FIGURE_INTERESTS, 1, 100);
	assert_figure(fixture, FIGURE_INTERESTS, 0, 0);
}

/* The expected values follow the definition of Prometheus's histogram_quantile. */
static void quantiles_are_interpolated_and_stop_at_the_last_bound(void **state)
{
	struct fixture *fixture = *state;

	for (unsigned i = 0; i < 100; i++)
		fetch_times_add(&fixture->reading.totals.fetch,
		                i < 80 ? 3 * NS_PER_MS : 60 * NS_PER_SECOND);
	pass(fixture, 1000);
	assert_figure(fixture, FIGURE_FETCH_MEDIAN, 0, 0.002048 + 0.002048 * 50 / 80);
	assert_figure(fixture, FIGURE_FETCH_P99, 0, 8.388608);
}

static void history_keeps_the_latest_points_in_order(void **state)
{
	struct fixture *fixture = *state;

	for (unsigned second = 1; second <= 1000; second++) {
		fixture->reading.totals.counts[COUNT_OUT_DATA] += second;
		pass(fixture, 1000);
	}
	assert_int_equal(trend_length(&fixture->trend), TREND_HISTORY);
	for (unsigned age = 0; age < TREND_HISTORY; age++)
		assert_figure(fixture, FIGURE_DATA, age, 998 - age);
}

#define TREND_TEST(test) cmocka_unit_test_setup_teardown(test, begin, end)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TREND_TEST(what_cannot_be_told_is_not_a_number),
		TREND_TEST(a_rate_is_over_the_time_that_really_passed_and_leaves_with_the_window),
		TREND_TEST(quantiles_are_interpolated_and_stop_at_the_last_bound),
		TREND_TEST(history_keeps_the_latest_points_in_order),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

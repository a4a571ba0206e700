/* The search for throughput, against a device that loses above a known rate. */
#include "bench/traffic/search.h"
#include "lookup/base/units.h"
#include "tests/support/check.h"

static double find(double capacity, double first_rate)
{
	struct search search = {.rate = first_rate, .precision = 0.01};

	for (unsigned trials = 1; search_step(&search, search.rate <= capacity); trials++)
		assert_in_range(trials, 1, 40);
	return search.passed;
}

static void it_ends_just_below_the_capacity_from_either_side(void **state __rte_unused)
{
	assert_in_range(find(123456, 1), 123456 * 0.99, 123456);
	assert_in_range(find(123456, 123456), 123456 * 0.99, 123456);
	assert_in_range(find(123456, SEARCH_MOST_RATE), 123456 * 0.99, 123456);
}

static void it_ends_if_every_trial_fails_or_none_does(void **state __rte_unused)
{
	assert_int_equal(find(0, 1000), 0);
	assert_in_range(find(1e12, 1000), SEARCH_MOST_RATE / 2, SEARCH_MOST_RATE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_ends_just_below_the_capacity_from_either_side),
		cmocka_unit_test(it_ends_if_every_trial_fails_or_none_does),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

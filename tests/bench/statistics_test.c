#include <math.h>

#include "bench/lab/statistics.h"
#include "lookup/base/units.h"
#include "tests/support/check.h"

static void t_is_that_of_the_printed_tables(void **state __rte_unused)
{
	static const struct {
		size_t degrees;
		double t;
	} table[] = {{1, 12.706}, {2, 4.303},  {3, 3.182},   {4, 2.776},
	             {9, 2.262},  {30, 2.042}, {120, 1.980}, {9999, 1.960}};

	for (size_t i = 0; i < RTE_DIM(table); i++)
		assert_float_equal(student_t95(table[i].degrees), table[i].t, 0.0006);
}

/* The standard deviation is the root of 2.5, and t is 2.776. */
static void margin_is_t_times_the_standard_error(void **state __rte_unused)
{
	struct estimate estimate = estimate_mean((double[]){1, 2, 3, 4, 5}, 5);

	assert_float_equal(estimate.mean, 3, 1e-6);
	assert_float_equal(estimate.margin, 1.963, 0.001);
}

static void equal_samples_have_no_margin_and_one_has_an_unknown_one(void **state __rte_unused)
{
	struct estimate estimate = estimate_mean((double[]){0.1, 0.1, 0.1}, 3);

	assert_true(estimate.mean == 0.1 && estimate.margin == 0);
	assert_true(isnan(estimate_mean((double[]){7}, 1).margin));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(t_is_that_of_the_printed_tables),
		cmocka_unit_test(margin_is_t_times_the_standard_error),
		cmocka_unit_test(equal_samples_have_no_margin_and_one_has_an_unknown_one),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "tests/cache/counting.h"

#include "cache/popularity.h"

#define LAMBDA 0.125
#define NAMES 1024
#define WORKERS 2

static struct tally tallies[WORKERS];
static struct popularity popularity;
static struct scores *scores;

static int set_up(void **state __rte_unused)
{
	popularity = (struct popularity){.limit = WORKERS * 2 * NAMES};
	scores = scores_empty();
	return !tally_init(&tallies[0], NAMES, (struct placement){0}) ||
	       !tally_init(&tallies[1], NAMES, (struct placement){0});
}

static int tear_down(void **state __rte_unused)
{
	scores_free(scores);
	for (unsigned i = 0; i < WORKERS; i++)
		tally_free(&tallies[i]);
	return 0;
}

static void close_period(double lambda)
{
	struct scores *last = scores;

	scores = popularity_close_period(
		&popularity, last, (struct tally *[]){&tallies[0], &tallies[1]}, WORKERS, lambda);
	scores_free(last);
	for (unsigned i = 0; i < WORKERS; i++)
		tally_clear(&tallies[i]);
}

static float score_of(uint32_t id)
{
	return scores_get(scores, key_of(id));
}

static void a_period_without_requests_leaves_every_score_zero(void **state __rte_unused)
{
	close_period(LAMBDA);
	assert_true(score_of(1) == 0 && scores->mean == 0 && scores->top == 0);
}

/* Earlier scores of 3.5 and 1.5, then 10 and 5 requests. */
static void the_example_of_thesis_6_4_4_holds(void **state __rte_unused)
{
	request(&tallies[0], 1, 7);
	request(&tallies[0], 2, 3);
	close_period(0.5);
	assert_near(score_of(1), 3.5, 0);
	assert_near(score_of(2), 1.5, 0);
	request(&tallies[0], 1, 10);
	request(&tallies[0], 2, 5);
	close_period(LAMBDA);
	assert_near(score_of(1), 9.1875, 0);
	assert_near(score_of(2), 4.5625, 0);
	assert_near(scores->top, 9.1875, 0);
	assert_near(scores->mean, 6.875, 0);
}

static void the_counts_of_workers_add(void **state __rte_unused)
{
	request(&tallies[0], 1, 3);
	request(&tallies[1], 1, 5);
	request(&tallies[1], 2, 16);
	close_period(LAMBDA);
	assert_near(score_of(1), 7, 0);
	assert_near(score_of(2), 14, 0);
	assert_near(scores->names, 2, 0);
}

static void
a_name_that_fades_below_a_thousandth_leaves_the_table_and_the_mean(void **state __rte_unused)
{
	static const double faded[] = {0.875, 0.875 / 8, 0.875 / 64, 0.875 / 512, 0};

	request(&tallies[0], 1, 1);
	for (size_t period = 0; period < RTE_DIM(faded); period++) {
		request(&tallies[0], 2, 8);
		close_period(LAMBDA);
		assert_near(score_of(1), faded[period], 0);
		assert_near(scores->mean,
		            faded[period] > 0 ? (faded[period] + score_of(2)) / 2 : score_of(2),
		            1e-6);
	}
}

static void random_periods_match_equations_6_1_and_6_2(void **state __rte_unused)
{
	double model[NAMES] = {0};
	struct random random = {11};

	for (unsigned period = 0; period < 30; period++) {
		double total = 0;
		double top = 0;
		unsigned names = 0;

		for (uint32_t id = 0; id < NAMES; id++) {
			unsigned count = random_below(&random, 4) ? 0 : random_below(&random, 30);

			request(&tallies[random_below(&random, WORKERS)], id, count);
			model[id] = LAMBDA * model[id] + (1 - LAMBDA) * count;
			model[id] = model[id] < 0.001 ? 0 : model[id];
			total += model[id];
			top = model[id] > top ? model[id] : top;
			names += model[id] > 0;
		}
		close_period(LAMBDA);
		for (uint32_t id = 0; id < NAMES; id++)
			assert_near(score_of(id), model[id], 1e-5);
		assert_near(scores->mean, total / names, 1e-5);
		assert_near(scores->top, top, 1e-5);
	}
}

static void the_hottest_stay_listed_and_the_rest_still_count_in_the_mean(void **state __rte_unused)
{
	popularity.limit = 100;
	for (uint32_t id = 0; id < 1000; id++)
		request(&tallies[0], id, id < 50 ? 21 : 1);
	close_period(LAMBDA);
	assert_int_equal(scores->listed, 100);
	for (uint32_t id = 0; id < 50; id++)
		assert_near(score_of(id), 0.875 * 21, 0);
	assert_near(scores->mean, 0.875 * 2, 0.1);
}

static void
the_mean_is_estimated_through_an_overflow_and_exact_again_after_it(void **state __rte_unused)
{
	for (uint32_t id = 0; id < 50000; id++)
		request(&tallies[id % WORKERS], id, id < 20 ? 2501 : 1);
	close_period(LAMBDA);
	assert_near(scores->names, 50000, 0.1);
	assert_near(scores->mean, 0.875 * 2, 0.1);
	assert_near(scores->top, 0.875 * 2501, 0);

	close_period(LAMBDA);
	assert_near(scores->mean, 0.875 * 2 / 8, 0.1);

	for (unsigned period = 0; period < 8; period++) {
		request(&tallies[0], 1, 8);
		close_period(LAMBDA);
	}
	assert_near(scores->names, 1, 0);
	assert_near(scores->mean, score_of(1), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(a_period_without_requests_leaves_every_score_zero,
	                                        set_up, tear_down),
		cmocka_unit_test_setup_teardown(the_example_of_thesis_6_4_4_holds, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(the_counts_of_workers_add, set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			a_name_that_fades_below_a_thousandth_leaves_the_table_and_the_mean, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(random_periods_match_equations_6_1_and_6_2, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			the_hottest_stay_listed_and_the_rest_still_count_in_the_mean, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(
			the_mean_is_estimated_through_an_overflow_and_exact_again_after_it, set_up,
			tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

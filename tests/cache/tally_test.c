#include "tests/cache/counting.h"

#include "cache/popularity.h"

#define NAMES 1024
/* Three standard errors of HyperLogLog with 1,024 registers: 3 * 1.04 / 32. */
#define DISTINCT_ERROR 0.0975

static struct tally tally;

static int set_up(void **state __rte_unused)
{
	return !tally_init(&tally, NAMES, (struct placement){0});
}

static int tear_down(void **state __rte_unused)
{
	tally_free(&tally);
	return 0;
}

static uint32_t count_of(uint32_t key)
{
	uint32_t count = 0;

	for (size_t cell = 0; cell < tally.region.size / sizeof(struct tally_cell); cell++)
		for (unsigned way = 0; way < TALLY_WAYS; way++)
			if (tally.cells[cell].keys[way] == key)
				count += tally.cells[cell].counts[way];
	return count;
}

static void counts_are_exact_while_the_names_fit(void **state __rte_unused)
{
	struct random random = {10};

	for (uint32_t first = 0; first < 5 * NAMES; first += NAMES) {
		uint32_t expected[NAMES] = {0};

		for (unsigned i = 0; i < 20 * NAMES; i++) {
			uint32_t id = i < NAMES ? i : random_below(&random, NAMES);

			request(&tally, first + id, 1);
			expected[id]++;
		}
		assert_false(tally.overflowed);
		assert_int_equal(tally.names, NAMES);
		assert_int_equal(tally.requests, 20 * NAMES);
		for (uint32_t id = 0; id < NAMES; id++)
			assert_int_equal(count_of(key_of(first + id)), expected[id]);
		tally_clear(&tally);
	}
}

static void keys_that_crowd_the_last_cell_stay_exact(void **state __rte_unused)
{
	for (uint32_t i = 0; i < 3 * 40; i++)
		tally_count(&tally, UINT32_MAX - i % 40);
	for (uint32_t i = 0; i < 40; i++)
		assert_int_equal(count_of(UINT32_MAX - i), 3);
}

static void no_name_has_the_key_of_an_empty_place(void **state __rte_unused)
{
	assert_int_not_equal(popularity_key(0), 0);
	assert_int_not_equal(popularity_key(UINT32_MAX), 0);
}

static void heavy_hitters_that_come_after_the_tally_is_full_are_found(void **state __rte_unused)
{
	uint32_t cold = 100;

	while (cold < 10 * NAMES)
		request(&tally, cold++, 1);
	assert_true(tally.overflowed);
	for (unsigned i = 0; i < 100 * 200; i++) {
		request(&tally, i % 100, 1);
		for (unsigned noise = 0; noise < 4; noise++)
			request(&tally, cold++, 1);
	}
	for (uint32_t id = 0; id < 100; id++)
		assert_near(count_of(key_of(id)), 200, 0.1);
}

/* That is more than the sketch's ten columns of 16 bits can count. */
static void a_heavy_hitter_is_found_after_a_million_requests_to_its_cell(void **state __rte_unused)
{
	const uint32_t keys_in_cell = UINT32_MAX / tally.cell_count;
	struct random random = {11};

	for (unsigned i = 0; i < 1000000; i++)
		tally_count(&tally, 2 + random_below(&random, keys_in_cell - 2));
	for (unsigned i = 0; i < 50000; i++)
		tally_count(&tally, 1);
	assert_near(count_of(1), 50000, 0.1);
}

static void clearing_forgets_an_overflow(void **state __rte_unused)
{
	for (uint32_t id = 0; id < 10 * NAMES; id++)
		request(&tally, id, 1);
	tally_clear(&tally);
	request(&tally, 1, 2);
	assert_false(tally.overflowed);
	assert_int_equal(tally.requests, 2);
	assert_int_equal(count_of(key_of(1)), 2);
	assert_true(distinct_estimate(&tally.unlisted) == 0);
}

static void distinct_keys_are_estimated_across_overlapping_sets(void **state __rte_unused)
{
	for (uint32_t size = 30; size <= 300000; size *= 10) {
		struct distinct left = {0};
		struct distinct right = {0};

		for (uint32_t id = 0; id < size / 3 * 2; id++) {
			distinct_add(&left, key_of(id));
			distinct_add(&right, key_of(id + size / 3));
		}
		distinct_merge(&left, &right);
		assert_near(distinct_estimate(&left), size, DISTINCT_ERROR);
	}
}

static void counts_that_wait_come_out_as_those_that_do_not(void **state __rte_unused)
{
	struct random random = {1};
	struct tally direct;
	struct tally waiting;
	struct scores *sums[2];

	assert_true(tally_init(&direct, 50000, (struct placement){0}));
	assert_true(tally_init(&waiting, 50000, (struct placement){0}));
	assert_true(waiting.backlog.parts > 1);
	for (unsigned i = 0; i < 200000; i++) {
		uint32_t key = key_of(random_below(&random, 40000));

		tally_count(&direct, key);
		tally_note(&waiting, key);
	}
	assert_true(waiting.requests < direct.requests);
	tally_settle(&waiting);
	assert_int_equal(waiting.requests, direct.requests);
	for (size_t i = 0; i < RTE_DIM(sums); i++) {
		sums[i] = scores_create(50000);
		popularity_add_tally(sums[i], i ? &waiting : &direct, 1);
	}
	for (uint32_t id = 0; id < 40000; id++)
		assert_near(scores_get(sums[1], key_of(id)), scores_get(sums[0], key_of(id)), 0);
	scores_free(sums[0]);
	scores_free(sums[1]);
	tally_free(&direct);
	tally_free(&waiting);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(counts_that_wait_come_out_as_those_that_do_not),
		cmocka_unit_test_setup_teardown(counts_are_exact_while_the_names_fit, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(keys_that_crowd_the_last_cell_stay_exact, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(no_name_has_the_key_of_an_empty_place, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			heavy_hitters_that_come_after_the_tally_is_full_are_found, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(
			a_heavy_hitter_is_found_after_a_million_requests_to_its_cell, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(clearing_forgets_an_overflow, set_up, tear_down),
		cmocka_unit_test_setup_teardown(distinct_keys_are_estimated_across_overlapping_sets,
	                                        set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

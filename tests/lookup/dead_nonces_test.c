#include "tests/support/samples.h"

#include "lookup/dead_nonces.h"

#define CAPACITY 4096

static struct dead_nonces list;

static int set_up(void **state __rte_unused)
{
	return !dead_nonces_init(&list, CAPACITY, (struct placement){0});
}

static int tear_down(void **state __rte_unused)
{
	dead_nonces_free(&list);
	return 0;
}

static void a_nonce_is_dead_only_for_its_name(void **state __rte_unused)
{
	assert_false(dead_nonces_has(&list, 0, 0, 0));
	dead_nonces_add(&list, mix64(1), 7, 0);
	assert_true(dead_nonces_has(&list, mix64(1), 7, 0));
	assert_false(dead_nonces_has(&list, mix64(1), 8, 0));
	assert_false(dead_nonces_has(&list, mix64(2), 7, 0));
	assert_false(dead_nonces_has(&list, 0, 0, 0));
}

/* Six seconds is NFD's lifetime. */
static void a_nonce_is_forgotten_six_seconds_after_it_was_last_added(void **state __rte_unused)
{
	dead_nonces_add(&list, mix64(1), 7, 0);
	dead_nonces_add(&list, mix64(2), 7, 0);
	dead_nonces_add(&list, mix64(2), 7, NS_PER_SECOND);
	assert_true(dead_nonces_has(&list, mix64(1), 7, 6 * NS_PER_SECOND - 1));
	assert_false(dead_nonces_has(&list, mix64(1), 7, 6 * NS_PER_SECOND));
	assert_true(dead_nonces_has(&list, mix64(2), 7, 7 * NS_PER_SECOND - 1));
	assert_false(dead_nonces_has(&list, mix64(2), 7, 7 * NS_PER_SECOND));
}

static unsigned remembered(uint32_t from, uint32_t count)
{
	unsigned found = 0;

	for (uint32_t i = from; i < from + count; i++)
		found += dead_nonces_has(&list, mix64(i), i, 0);
	return found;
}

static void under_pressure_the_oldest_go_first(void **state __rte_unused)
{
	for (uint32_t i = 0; i < 20 * CAPACITY; i++)
		dead_nonces_add(&list, mix64(i), i, 0);
	assert_int_equal(remembered(0, CAPACITY), 0);
	assert_int_equal(remembered(20 * CAPACITY - 100, 100), 100);
	assert_int_equal(remembered(20 * CAPACITY, CAPACITY), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(a_nonce_is_dead_only_for_its_name, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_nonce_is_forgotten_six_seconds_after_it_was_last_added, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(under_pressure_the_oldest_go_first, set_up,
	                                        tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "tests/support/samples.h"

#include "lookup/base/rcu.h"

static struct rcu rcu;
static char released[8];

static int set_up(void **state __rte_unused)
{
	memset(released, 0, sizeof(released));
	rcu_init(&rcu, 2);
	return 0;
}

static int tear_down(void **state __rte_unused)
{
	rcu_free(&rcu);
	return 0;
}

static void note(void *log, void *letter)
{
	*strchrnul(log, '\0') = *(char *)letter;
}

static void assert_reclaims(const char *expected, bool some_wait)
{
	assert_int_equal(rcu_reclaim(&rcu), some_wait);
	assert_string_equal(released, expected);
}

static void
with_no_reader_inside_callbacks_run_in_order_at_the_next_reclaim(void **state __rte_unused)
{
	rcu_defer(&rcu, note, released, "a");
	rcu_defer(&rcu, note, released, "b");
	assert_string_equal(released, "");
	assert_reclaims("ab", false);
	assert_reclaims("ab", false);
}

static void a_callback_waits_for_every_reader_that_was_inside(void **state __rte_unused)
{
	rcu_enter(&rcu, 0);
	rcu_enter(&rcu, 1);
	rcu_defer(&rcu, note, released, "a");
	assert_reclaims("", true);
	rcu_quiesce(&rcu, 0);
	assert_reclaims("", true);
	rcu_defer(&rcu, note, released, "b");
	rcu_leave(&rcu, 1);
	assert_reclaims("a", true);
	rcu_leave(&rcu, 0);
	assert_reclaims("ab", false);
}

static void a_reader_holds_back_only_what_was_deferred_after_it_entered(void **state __rte_unused)
{
	rcu_defer(&rcu, note, released, "a");
	assert_reclaims("a", false);
	rcu_defer(&rcu, note, released, "b");
	rcu_enter(&rcu, 1);
	rcu_defer(&rcu, note, released, "c");
	assert_reclaims("ab", true);
	rcu_leave(&rcu, 1);
	assert_reclaims("abc", false);
}

static void note_later(void *log, void *letter)
{
	rcu_defer(&rcu, note, log, letter);
}

static void a_callback_may_defer_another(void **state __rte_unused)
{
	rcu_defer(&rcu, note_later, released, "a");
	assert_reclaims("a", false);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(
			with_no_reader_inside_callbacks_run_in_order_at_the_next_reclaim, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(a_callback_waits_for_every_reader_that_was_inside,
	                                        set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			a_reader_holds_back_only_what_was_deferred_after_it_entered, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(a_callback_may_defer_another, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

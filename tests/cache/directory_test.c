/* A keeper's directory of who holds what. */
#include "tests/support/sandbox.h"

#include "tests/support/check.h"

#define CAPACITY 100000

static struct directory directory;

static uint64_t key_of(unsigned id)
{
	return directory_key(mix64(id + UINT64_C(1)));
}

/* Router 4 has no link, and so does not cooperate with the rest. */
static int set_up(void **state __rte_unused)
{
	SANDBOX("0-1 1-2 2-3 3-5", .origins = ROUTER(0), .scheme = "none");
	return !directory_init(&directory, CAPACITY, 6);
}

static int tear_down(void **state)
{
	directory_free(&directory);
	return sandbox_close(state);
}

static unsigned holder_for(unsigned asker, unsigned id)
{
	return directory_find(&directory, sandbox_view(0), key_of(id), asker);
}

static void the_nearest_other_holder_that_cooperates_is_found(void **state __rte_unused)
{
	directory_add(&directory, key_of(1), 4);
	assert_int_equal(holder_for(1, 1), NO_NODE);
	directory_add(&directory, key_of(1), 0);
	directory_add(&directory, key_of(1), 3);
	assert_int_equal(holder_for(1, 1), 0);
	assert_int_equal(holder_for(2, 1), 3);
	assert_int_equal(holder_for(3, 1), 0);
	assert_int_equal(holder_for(1, 2), NO_NODE);
	assert_int_equal(directory_find(&directory, sandbox_view(0), 0, 1), NO_NODE);
}

static void a_change_told_twice_counts_once(void **state __rte_unused)
{
	directory_add(&directory, key_of(1), 2);
	directory_add(&directory, key_of(1), 2);
	directory_remove(&directory, key_of(1), 3);
	assert_int_equal(directory.holders[2].listed, 1);
	directory_remove(&directory, key_of(1), 2);
	directory_remove(&directory, key_of(1), 2);
	assert_int_equal(directory.holders[2].listed, 0);
	assert_int_equal(holder_for(0, 1), NO_NODE);
}

static void a_round_forgets_only_what_its_holder_did_not_list(void **state __rte_unused)
{
	directory_add(&directory, key_of(1), 2);
	directory_add(&directory, key_of(2), 2);
	directory_add(&directory, key_of(3), 3);
	directory_begin_round(&directory, 2);
	directory_add(&directory, key_of(1), 2);
	assert_int_equal(holder_for(0, 2), 2);
	directory_end_round(&directory, 2);
	assert_int_equal(holder_for(0, 1), 2);
	assert_int_equal(holder_for(0, 2), NO_NODE);
	assert_int_equal(holder_for(0, 3), 3);
}

static void rounds_that_never_end_confirm_nothing(void **state __rte_unused)
{
	directory_add(&directory, key_of(1), 2);
	for (unsigned i = 0; i < DIRECTORY_ROUNDS; i++)
		directory_begin_round(&directory, 2);
	directory_end_round(&directory, 2);
	assert_int_equal(holder_for(0, 1), NO_NODE);
}

static void it_lists_as_many_names_as_its_capacity_however_they_churn(void **state __rte_unused)
{
	for (unsigned id = 0; id < 3 * CAPACITY; id++) {
		if (id >= CAPACITY)
			directory_remove(&directory, key_of(id - CAPACITY), 2);
		directory_add(&directory, key_of(id), 2);
	}
	assert_int_equal(directory.holders[2].listed, CAPACITY);
	for (unsigned id = CAPACITY; id < 3 * CAPACITY; id++)
		assert_int_equal(holder_for(0, id), id < 2 * CAPACITY ? NO_NODE : 2);
}

static void past_its_room_names_are_left_out(void **state __rte_unused)
{
	unsigned found = 0;

	for (unsigned id = 0; id < 3 * CAPACITY; id++)
		directory_add(&directory, key_of(id), 2);
	for (unsigned id = 0; id < 3 * CAPACITY; id++)
		found += holder_for(0, id) == 2;
	assert_int_equal(directory.holders[2].listed, found);
	assert_in_range(found, CAPACITY, 3 * CAPACITY - 1);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_nearest_other_holder_that_cooperates_is_found),
		TEST(a_change_told_twice_counts_once),
		TEST(a_round_forgets_only_what_its_holder_did_not_list),
		TEST(rounds_that_never_end_confirm_nothing),
		TEST(it_lists_as_many_names_as_its_capacity_however_they_churn),
		TEST(past_its_room_names_are_left_out),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

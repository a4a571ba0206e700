#include "tests/support/samples.h"

#include <pthread.h>

#include "lookup/fib.h"

#define LIMIT 400

static struct rcu rcu;
static struct fib fib;

static int set_up(void **state __rte_unused)
{
	rcu_init(&rcu, 1);
	return !fib_init(&fib, LIMIT, &sample_key, &rcu);
}

static int tear_down(void **state __rte_unused)
{
	bool waiting = rcu_reclaim(&rcu);

	fib_free(&fib);
	rcu_free(&rcu);
	return waiting;
}

static bool route(struct name prefix, uint32_t hop)
{
	return fib_set(&fib, prefix, &hop, 1);
}

static const struct fib_entry *match_in_steps(const struct hashed_name *name)
{
	const void *lines[FIB_MOST_WISHES];
	struct wishes wishes = wishes_in(lines);

	struct fib_search search;

	fib_wish(&fib, name, &search, &wishes);
	wishes_grant(&wishes);
	return fib_confirm(&fib, name, fib_guess(&fib, &search, &wishes));
}

/* The matching entry's first hop, or 0. The staged lookup must agree with the plain one. */
static uint32_t hop_for(struct name name)
{
	struct hashed_name hashed = sample_hashed(name);
	const struct fib_entry *entry = fib_match(&fib, &hashed);

	assert_ptr_equal(match_in_steps(&hashed), entry);
	assert_ptr_equal(fib_confirm(&fib, &hashed, (struct fib_guess){0}), entry);
	return entry ? entry->hops[0] : 0;
}

static void the_longest_prefix_of_whole_components_wins(void **state __rte_unused)
{
	assert_int_equal(hop_for(sample_name("/a")), 0);
	assert_true(route(sample_name("/"), 1));
	assert_true(route(sample_name("/a"), 2));
	assert_true(route(sample_name("/a/b/c"), 3));
	assert_int_equal(hop_for(sample_name("/ab")), 1);
	assert_int_equal(hop_for(sample_name("/32=a")), 1);
	assert_int_equal(hop_for(sample_name("/a/b")), 2);
	assert_int_equal(hop_for(sample_name("/a/b/c/d")), 3);
	fib_erase(&fib, sample_name("/a/b"));
	fib_erase(&fib, sample_name("/a/b/c"));
	assert_int_equal(hop_for(sample_name("/a/b/c/d")), 2);
}

static void a_prefix_has_at_most_32_components_and_a_name_any_number(void **state __rte_unused)
{
	assert_false(route(sample_hex("08*330"), 1));
	assert_true(route(sample_hex("08*320"), 2));
	assert_int_equal(hop_for(sample_hex("08*8000")), 2);
	assert_int_equal(hop_for(sample_hex("08*310")), 0);
}

static void a_full_fib_refuses_new_prefixes_and_still_changes_old_ones(void **state __rte_unused)
{
	for (unsigned i = 1; i <= LIMIT; i++)
		assert_true(route(sample_name("/%u", i), i));
	assert_false(route(sample_name("/more"), 1));
	assert_true(route(sample_name("/1"), 1000));
	for (unsigned i = 1; i <= LIMIT; i++)
		assert_int_equal(hop_for(sample_name("/%u/x", i)), i == 1 ? 1000 : i);
	fib_erase(&fib, sample_name("/2"));
	assert_true(route(sample_name("/more"), 1));
}

static void an_entry_keeps_up_to_1024_hops_in_order(void **state __rte_unused)
{
	struct hashed_name name = sample_hashed(sample_name("/a"));
	uint32_t hops[FIB_MAX_HOPS + 1];

	for (uint32_t i = 0; i < RTE_DIM(hops); i++)
		hops[i] = 5000 - i;
	assert_true(fib_set(&fib, hashed_name_view(&name), hops, FIB_MAX_HOPS));
	assert_false(fib_set(&fib, hashed_name_view(&name), hops, FIB_MAX_HOPS + 1));
	const struct fib_entry *entry = fib_match(&fib, &name);

	assert_int_equal(entry->hop_count, FIB_MAX_HOPS);
	assert_memory_equal(entry->hops, hops, FIB_MAX_HOPS * sizeof(*hops));
	assert_same_bytes(fib_entry_name(entry), sample_name("/a"));
}

static void an_entry_outlives_its_removal_while_a_reader_is_inside(void **state __rte_unused)
{
	struct hashed_name name = sample_hashed(sample_name("/a"));

	assert_true(route(sample_name("/a"), 1));
	rcu_enter(&rcu, 0);
	const struct fib_entry *entry = fib_match(&fib, &name);

	fib_erase(&fib, sample_name("/a"));
	for (unsigned i = 0; i < 100; i++) {
		assert_true(rcu_reclaim(&rcu));
		assert_true(route(sample_name("/%u", i), 2));
	}
	assert_int_equal(entry->hops[0], 1);
	assert_same_bytes(fib_entry_name(entry), sample_name("/a"));
	rcu_leave(&rcu, 0);
}

static void small_entries_that_pile_up_leave_room_for_large_ones(void **state __rte_unused)
{
	static const uint32_t hops[64];

	rcu_enter(&rcu, 0);
	for (struct name prefix = sample_name("/a"); route(prefix, 1);)
		;
	rcu_leave(&rcu, 0);
	rcu_reclaim(&rcu);
	for (unsigned i = 1; i < LIMIT; i++)
		assert_true(fib_set(&fib, sample_name("/%u", i), hops, RTE_DIM(hops)));
	assert_int_equal(hop_for(sample_name("/a")), 1);
}

/* The model numbers names as the nodes of a tree with four children each: 0 is the root. */
static uint32_t parent_of(uint32_t node)
{
	return (node - 1) / 4;
}

static struct name name_of(uint32_t node)
{
	uint8_t bytes[30];
	uint8_t *end = bytes + sizeof(bytes);
	uint8_t *at = end;

	for (; node > 0; node = parent_of(node)) {
		at -= 3;
		tlv_put_integer(at, COMPONENT_GENERIC, node % 4);
	}
	return sample_copy(at, end - at);
}

static void random_changes_match_a_walk_up_a_tree(void **state __rte_unused)
{
	static uint32_t hops[5461];
	struct random random = {6};

	for (uint32_t step = 1; step < 30000; step++) {
		uint32_t node = random_below(&random, LIMIT);
		uint32_t asked = random_below(&random, RTE_DIM(hops));
		uint32_t found = asked;

		hops[node] = random_below(&random, 2) ? step : 0;
		if (hops[node])
			assert_true(route(name_of(node), step));
		else
			fib_erase(&fib, name_of(node));
		rcu_reclaim(&rcu);
		while (found > 0 && !hops[found])
			found = parent_of(found);
		assert_int_equal(hop_for(name_of(asked)), hops[found]);
	}
}

struct reader {
	struct hashed_name name;
	uint64_t lookups, wrong;
	bool stop;
};

static void *read_until_stopped(void *argument)
{
	struct reader *reader = argument;

	while (!RELAXED_LOAD(reader->stop)) {
		rcu_enter(&rcu, 0);
		const struct fib_entry *entry = match_in_steps(&reader->name);

		reader->wrong +=
			!entry || entry->hop_count != 2 || entry->hops[0] != ~entry->hops[1];
		rcu_leave(&rcu, 0);
		RELAXED_ADD(reader->lookups, 1);
	}
	return NULL;
}

static void a_reader_always_finds_a_route_that_is_being_replaced(void **state __rte_unused)
{
	uint8_t bytes[3 + TLV_SLACK] = {8, 1, 'a'};
	struct name prefix = {bytes, 3};
	struct reader reader = {.name = sample_hashed(prefix)};
	pthread_t thread;

	assert_true(fib_set(&fib, prefix, (uint32_t[]){0, ~0U}, 2));
	assert_int_equal(pthread_create(&thread, NULL, read_until_stopped, &reader), 0);
	/* A change fails while a preempted reader holds the memory back, and does no harm. */
	for (uint32_t i = 0; i < 20000 || RELAXED_LOAD(reader.lookups) < 20000; i++) {
		fib_set(&fib, prefix, (uint32_t[]){i, ~i}, 2);
		route(name_of(1 + i % 300), 1);
		rcu_reclaim(&rcu);
	}
	RELAXED_STORE(reader.stop, true);
	pthread_join(thread, NULL);
	assert_int_equal(reader.wrong, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(the_longest_prefix_of_whole_components_wins, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_prefix_has_at_most_32_components_and_a_name_any_number, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(
			a_full_fib_refuses_new_prefixes_and_still_changes_old_ones, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(an_entry_keeps_up_to_1024_hops_in_order, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			an_entry_outlives_its_removal_while_a_reader_is_inside, set_up, tear_down),
		cmocka_unit_test_setup_teardown(
			small_entries_that_pile_up_leave_room_for_large_ones, set_up, tear_down),
		cmocka_unit_test_setup_teardown(random_changes_match_a_walk_up_a_tree, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_reader_always_finds_a_route_that_is_being_replaced, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

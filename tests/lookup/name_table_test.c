#include "tests/support/samples.h"

#include "lookup/name_table.h"

#define CAPACITY 3000

static struct name_table table;

static int set_up(void **state __rte_unused)
{
	return !name_table_init(&table, CAPACITY, (struct placement){0});
}

static int tear_down(void **state __rte_unused)
{
	name_table_free(&table);
	return 0;
}

static unsigned times_found(uint64_t hash, uint32_t wanted)
{
	struct name_probe probe = name_table_probe(&table, hash);
	unsigned times = 0;

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		times += ref == wanted;
	return times;
}

static void assert_empty(void)
{
	for (size_t slot = 0; slot < name_table_slots(&table); slot++) {
		assert_int_equal(name_table_slot(&table, slot), 0);
		assert_int_equal(table.buckets[slot / NAME_BUCKET_SLOTS].passed, 0);
	}
}

static void one_hash_fills_a_bounded_run_of_buckets_even_at_either_end(void **state __rte_unused)
{
	static const uint64_t hashes[] = {0, UINT64_MAX};
	const uint32_t reach = NAME_TABLE_MAX_PROBE * NAME_BUCKET_SLOTS;

	for (size_t i = 0; i < RTE_DIM(hashes); i++) {
		for (uint32_t ref = 1; ref <= reach; ref++)
			assert_true(name_table_insert(&table, hashes[i], ref));
		assert_false(name_table_insert(&table, hashes[i], reach + 1));
		for (uint32_t ref = 1; ref <= reach + 1; ref++)
			assert_int_equal(times_found(hashes[i], ref), ref <= reach);
	}
}

static void a_probe_goes_on_after_its_caller_erases(void **state __rte_unused)
{
	unsigned erased = 0;

	for (uint32_t ref = 1; ref <= 50; ref++)
		assert_true(name_table_insert(&table, 7, ref));
	struct name_probe probe = name_table_probe(&table, 7);

	for (uint32_t ref; (ref = name_probe_next(&probe)); erased++)
		name_table_erase(&table, 7, ref);
	assert_int_equal(erased, 50);
	assert_empty();
}

/* A sixteenth of the references share eight hashes, so buckets overflow all the time. */
static uint64_t hash_of(uint32_t index)
{
	return mix64(index % 16 ? index : CAPACITY + index / 16 % 8);
}

static void random_changes_match_a_plain_array(void **state __rte_unused)
{
	static uint32_t refs[CAPACITY];
	struct random random = {5};

	for (uint32_t fresh = 1; fresh < 100000; fresh++) {
		uint32_t index = random_below(&random, CAPACITY);
		uint64_t hash = hash_of(index);
		uint32_t old = refs[index];

		refs[index] = fresh;
		if (!old) {
			assert_true(name_table_insert(&table, hash, fresh));
		} else if (random_below(&random, 4)) {
			assert_int_equal(times_found(hash, old), 1);
			name_table_replace(&table, hash, old, fresh);
		} else {
			name_table_erase(&table, hash, old);
			refs[index] = 0;
		}
		assert_int_equal(times_found(hash, old), 0);
		assert_int_equal(times_found(hash, fresh), refs[index] != 0);
	}

	uint64_t sum = 0;

	for (size_t slot = 0; slot < name_table_slots(&table); slot++)
		sum += name_table_slot(&table, slot);
	for (uint32_t index = 0; index < CAPACITY; index++) {
		sum -= refs[index];
		if (refs[index])
			name_table_erase(&table, hash_of(index), refs[index]);
	}
	assert_int_equal(sum, 0);
	assert_empty();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(
			one_hash_fills_a_bounded_run_of_buckets_even_at_either_end, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(a_probe_goes_on_after_its_caller_erases, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(random_changes_match_a_plain_array, set_up,
	                                        tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <math.h>

#include "tests/cache/storing.h"

static void open_under(enum eviction policy, size_t entries)
{
	eviction = policy;
	open_store(entries, GIB);
}

/* As Icarus does it: a get, and a put if that missed. Returns whether it hit. */
static bool request(uint32_t id)
{
	struct stored *stored = find(id);

	if (stored) {
		store_touch(&store, stored);
		return true;
	}
	store_miss(&store, mix64(id));
	insert(id, 14);
	return false;
}

static void request_each(const char *ids)
{
	for (; *ids; ids++)
		request(*ids - '0');
}

static void fifo_gives_a_hit_no_more_time(void **state __rte_unused)
{
	open_under(EVICT_FIFO, 3);
	request_each("1231114");
	assert_stored("234");
}

/* Which of the digits a full store of ten gives up. */
static uint32_t random_choice(uint64_t seed)
{
	uint32_t id = 0, foretold;

	open_planned((struct store_plan){
		.max_entries = 10, .max_bytes = 1000, .eviction = EVICT_RANDOM, .seed = seed});
	request_each("0123456789000");
	assert_int_equal(store_victims(&store, &foretold, 1), 1);

	uint64_t foretold_hash = store_at(&store, foretold)->hash;

	request(10);
	while (find(id))
		id++;
	assert_int_equal(foretold_hash, mix64(id));
	tear_down(NULL);
	return id;
}

static void random_is_uniform_and_follows_its_seed(void **state __rte_unused)
{
	double chosen[10] = {0}, chi_squared = 0;

	for (uint64_t seed = 0; seed < 1000; seed++) {
		uint32_t id = random_choice(seed);

		assert_int_equal(random_choice(seed), id);
		chosen[id]++;
	}
	for (size_t id = 0; id < 10; id++)
		chi_squared += (chosen[id] - 100) * (chosen[id] - 100) / 100;
	/* Nine degrees of freedom, at 0.1%. */
	assert_true(chi_squared < 27.88);
}

static void plfu_refuses_a_newcomer_until_its_count_is_not_the_lowest(void **state __rte_unused)
{
	open_under(EVICT_PLFU, 2);
	request_each("1111122222"
	             "33");
	assert_stored("12");
	assert_int_equal(store.evictions, 0);
	/* All three have six now, and 1 was seen first. */
	request_each("3");
	assert_stored("23");
	/* Its count has outlived its eviction. */
	request_each("1");
	assert_stored("13");
}

static void plfu_keeps_every_count_of_2048_keys(void **state __rte_unused)
{
	open_under(EVICT_PLFU, 1);
	for (uint32_t id = 0; id < 2048; id++)
		store_miss(&store, mix64(id));
	/* Each ties with the one before it, and wins, only if its miss is remembered. */
	for (uint32_t id = 0; id < 2048; id++)
		assert_non_null(insert(id, 14));
}

static void plfu_keeps_high_counts_through_a_flood_of_new_keys(void **state __rte_unused)
{
	open_under(EVICT_PLFU, 1);
	request_each("11111"
	             "22");
	for (uint32_t id = 10; id < 20000; id++)
		request(id);
	assert_stored("1");
	request_each("2");
	assert_stored("2");
}

#define CATALOG 10000

/* The best that any policy does under independent requests is to hold the most popular. */
static void plfu_nears_the_best_hit_ratio_with_more_keys_than_records(void **state __rte_unused)
{
	static double below[CATALOG + 1];
	struct random random = {5};
	unsigned hits = 0;

	for (size_t rank = 1; rank <= CATALOG; rank++)
		below[rank] = below[rank - 1] + pow((double)rank, -0.8);
	open_under(EVICT_PLFU, 25);
	for (unsigned i = 0; i < 150000; i++) {
		double drawn = below[CATALOG] * 0x1p-32 * (uint32_t)random_next(&random);
		uint32_t id = 0;

		for (uint32_t stride = 1 << 13; stride > 0; stride /= 2)
			if (id + stride < CATALOG && below[id + stride] <= drawn)
				id += stride;
		hits += request(id) && i >= 50000;
	}
	assert_float_equal(hits / 100000.0, below[25] / below[CATALOG], 0.01);
}

static void s3_fifo_keeps_what_was_hit_twice_through_a_scan(void **state __rte_unused)
{
	open_under(EVICT_S3_FIFO, 10);
	request_each("0123456789"
	             "11223");
	for (uint32_t id = 10; id < 1000; id++)
		request(id);
	assert_non_null(find(1));
	assert_non_null(find(2));
	assert_null(find(3));
}

static void s3_fifo_remembers_as_many_ghosts_as_the_main_queues_share(void **state __rte_unused)
{
	open_under(EVICT_S3_FIFO, 100);
	for (uint32_t id = 0; id < 200; id++)
		request(id);
	/* 0 to 99 have left, so 10 is the oldest of 90. Its return makes one more, which ends 11.
	 */
	request(10);
	request(12);
	request(11);
	request(9);
	for (uint32_t id = 1000; id < 2000; id++)
		request(id);
	assert_true(find(10) && find(12));
	assert_true(!find(11) && !find(9));
}

static void s3_fifo_moves_at_most_256_entries_for_one_eviction(void **state __rte_unused)
{
	open_under(EVICT_S3_FIFO, 1000);
	for (uint32_t i = 0; i < 3000; i++)
		request(i % 1000);
	request(1000);
	for (uint32_t id = 0; id <= 1000; id++)
		assert_int_equal(find(id) != NULL, id != 256);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(fifo_gives_a_hit_no_more_time, tear_down),
		cmocka_unit_test(random_is_uniform_and_follows_its_seed),
		cmocka_unit_test_teardown(plfu_refuses_a_newcomer_until_its_count_is_not_the_lowest,
	                                  tear_down),
		cmocka_unit_test_teardown(plfu_keeps_every_count_of_2048_keys, tear_down),
		cmocka_unit_test_teardown(plfu_keeps_high_counts_through_a_flood_of_new_keys,
	                                  tear_down),
		cmocka_unit_test_teardown(plfu_nears_the_best_hit_ratio_with_more_keys_than_records,
	                                  tear_down),
		cmocka_unit_test_teardown(s3_fifo_keeps_what_was_hit_twice_through_a_scan,
	                                  tear_down),
		cmocka_unit_test_teardown(s3_fifo_remembers_as_many_ghosts_as_the_main_queues_share,
	                                  tear_down),
		cmocka_unit_test_teardown(s3_fifo_moves_at_most_256_entries_for_one_eviction,
	                                  tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

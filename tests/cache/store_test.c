#include "tests/cache/storing.h"
#include "tests/support/eal.h"

static void the_entry_bound_evicts_the_least_recently_used(void **state __rte_unused)
{
	open_store(3, MIB);
	for (uint32_t id = 1; id <= 3; id++)
		insert(id, 100);
	store_touch(&store, find(1));
	insert(4, LARGEST);
	assert_stored("134");
	assert_true(store_evict(&store));
	assert_stored("14");
	assert_int_equal(store.evictions, 2);
}

static void the_byte_bound_is_exact_and_evicts_only_what_it_must(void **state __rte_unused)
{
	open_store(100, 1000);
	for (uint32_t id = 1; id <= 5; id++)
		insert(id, 200);
	assert_stored("12345");
	insert(6, 401);
	assert_stored("456");
	assert_int_equal(store.bytes, 801);
	assert_null(insert(7, 1001));
	assert_stored("456");
	insert(8, 1000);
	assert_stored("8");
}

static void a_store_of_no_entries_is_full_and_holds_nothing(void **state __rte_unused)
{
	open_store(0, MIB);
	assert_null(insert(1, 100));
	assert_false(store_evict(&store));
	assert_true(store_occupancy(&store) == 1);
}

static void occupancy_follows_the_nearer_bound(void **state __rte_unused)
{
	open_store(8, 4000);
	insert(1, 100);
	assert_true(store_occupancy(&store) == 0.125F);
	insert(2, 2900);
	assert_true(store_occupancy(&store) == 0.75F);
}

static void only_pinned_data_evicts_pinned_data(void **state __rte_unused)
{
	open_store(2, MIB);
	insert_as(1, 100, true);
	insert(2, 100);
	insert(3, 100);
	assert_stored("13");
	insert_as(4, 100, true);
	assert_stored("14");
	assert_null(insert(5, 100));
	insert_as(6, 100, true);
	assert_stored("46");
}

static void data_that_cannot_fit_beside_the_pinned_evicts_nothing(void **state __rte_unused)
{
	open_store(10, 1000);
	insert_as(1, 700, true);
	insert(2, 100);
	assert_null(insert(3, 301));
	assert_stored("12");
	store_set_pinned(&store, find(1), false);
	store_set_pinned(&store, find(2), true);
	assert_null(insert(3, 901));
	assert_stored("12");
	store_erase(&store, find(2));
	insert(3, 1000);
	assert_stored("3");
}

static struct rte_mbuf *borrow(struct stored *stored)
{
	struct rte_mbuf *borrower = rte_pktmbuf_alloc(test_buffers()->small);

	assert_true(store_lend(stored, borrower));
	assert_ptr_equal(frame_bytes(borrower), stored->wire);
	return borrower;
}

static void
lent_data_outlives_its_eviction_until_the_last_borrower_is_done(void **state __rte_unused)
{
	open_store(4, MIB);
	struct stored *stored = insert(1, STORE_LENDS_FROM);
	struct rte_mbuf *borrowers[] = {borrow(stored), borrow(stored)};
	uint32_t id = 2;

	for (size_t i = 0; i < RTE_DIM(borrowers); i++) {
		for (unsigned round = 0; round < 50; round++)
			assert_non_null(insert(id++, round % 2 ? LARGEST : STORE_LENDS_FROM));
		assert_null(find(1));
		assert_int_equal(borrowers[i]->pkt_len, STORE_LENDS_FROM);
		assert_is_data(frame_bytes(borrowers[i]), STORE_LENDS_FROM, 1);
		rte_pktmbuf_free(borrowers[i]);
	}
	assert_int_equal(test_buffers_in_use(), 0);
}

static void returned_blocks_are_used_again(void **state __rte_unused)
{
	open_store(16, MIB);
	for (uint32_t id = 0; id < 200; id++) {
		struct stored *stored = insert(id, LARGEST);

		assert_non_null(stored);
		struct rte_mbuf *borrower = borrow(stored);

		store_erase(&store, stored);
		rte_pktmbuf_free(borrower);
	}
}

static void the_store_refills_after_sizes_shift(void **state __rte_unused)
{
	static const size_t sizes[] = {100, LARGEST, 14, 1500, LARGEST};
	struct random random = {8};
	uint32_t id = 0;

	open_store(100000, 256 * KIB);
	for (size_t phase = 0; phase < RTE_DIM(sizes); phase++) {
		size_t fit = 256 * KIB / sizes[phase];

		/* Hits shuffle the order of eviction, so that freed blocks are scattered. */
		for (size_t i = 0; i < 3 * fit; i++) {
			insert(id++, sizes[phase]);
			struct stored *hit =
				find(id - 1 - random_below(&random, i < fit ? i + 1 : fit));

			if (hit)
				store_touch(&store, hit);
		}
		assert_int_equal(store.entries, fit);
		assert_int_equal(store.bytes, fit * sizes[phase]);
	}
}

#define MODEL_ENTRIES 50
#define MODEL_BYTES 60000

/* The oldest first. */
struct model {
	struct cached {
		uint32_t id, size;
	} list[MODEL_ENTRIES];
	size_t count, bytes;
};

static struct cached model_remove(struct model *model, size_t place)
{
	struct cached removed = model->list[place];

	memmove(&model->list[place], &model->list[place + 1],
	        (--model->count - place) * sizeof(removed));
	model->bytes -= removed.size;
	return removed;
}

static void model_add(struct model *model, struct cached cached)
{
	while (model->count == MODEL_ENTRIES || model->bytes + cached.size > MODEL_BYTES)
		assert_null(find(model_remove(model, 0).id));
	model->list[model->count++] = cached;
	model->bytes += cached.size;
}

/* A fragmented arena may make the store evict ahead of its bounds, but still oldest first. */
static unsigned model_follow_early_evictions(struct model *model)
{
	unsigned early = 0;

	for (; model->count > store.entries; early++)
		assert_null(find(model_remove(model, 0).id));
	return early;
}

static void random_requests_of_mixed_sizes_match_a_plain_lru_list(void **state __rte_unused)
{
	struct random random = {9};
	struct model model = {0};
	unsigned early = 0;

	open_store(MODEL_ENTRIES, MODEL_BYTES);
	for (uint32_t id = 0; id < 50000; id++) {
		if (model.count > 0 && random_below(&random, 2)) {
			struct cached cached =
				model_remove(&model, random_below(&random, model.count));
			struct stored *stored = find(cached.id);

			assert_non_null(stored);
			assert_is_data(stored->wire, cached.size, cached.id);
			if (random_below(&random, 8)) {
				store_touch(&store, stored);
				model_add(&model, cached);
			} else {
				store_erase(&store, stored);
			}
		} else {
			uint32_t size = 14 + random_below(&random, id % 5 ? 1200 : LARGEST - 13);

			assert_non_null(insert(id, size));
			model_add(&model, (struct cached){id, size});
			early += model_follow_early_evictions(&model);
		}
		assert_int_equal(store.entries, model.count);
		assert_int_equal(store.bytes, model.bytes);
	}
	assert_in_range(early, 0, store.evictions / 5);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(the_entry_bound_evicts_the_least_recently_used,
	                                  tear_down),
		cmocka_unit_test_teardown(the_byte_bound_is_exact_and_evicts_only_what_it_must,
	                                  tear_down),
		cmocka_unit_test_teardown(a_store_of_no_entries_is_full_and_holds_nothing,
	                                  tear_down),
		cmocka_unit_test_teardown(occupancy_follows_the_nearer_bound, tear_down),
		cmocka_unit_test_teardown(only_pinned_data_evicts_pinned_data, tear_down),
		cmocka_unit_test_teardown(data_that_cannot_fit_beside_the_pinned_evicts_nothing,
	                                  tear_down),
		cmocka_unit_test_teardown(
			lent_data_outlives_its_eviction_until_the_last_borrower_is_done, tear_down),
		cmocka_unit_test_teardown(returned_blocks_are_used_again, tear_down),
		cmocka_unit_test_teardown(the_store_refills_after_sizes_shift, tear_down),
		cmocka_unit_test_teardown(random_requests_of_mixed_sizes_match_a_plain_lru_list,
	                                  tear_down),
	};
	const struct CMUnitTest under_other_policies[] = {
		cmocka_unit_test_teardown(a_store_of_no_entries_is_full_and_holds_nothing,
	                                  tear_down),
		cmocka_unit_test_teardown(only_pinned_data_evicts_pinned_data, tear_down),
		cmocka_unit_test_teardown(data_that_cannot_fit_beside_the_pinned_evicts_nothing,
	                                  tear_down),
		cmocka_unit_test_teardown(
			lent_data_outlives_its_eviction_until_the_last_borrower_is_done, tear_down),
		cmocka_unit_test_teardown(returned_blocks_are_used_again, tear_down),
	};
	int failed = cmocka_run_group_tests(tests, NULL, NULL);

	for (eviction = EVICT_LRU + 1; eviction < EVICTIONS; eviction++)
		failed += cmocka_run_group_tests_name(eviction_names[eviction],
		                                      under_other_policies, NULL, NULL);
	return failed;
}

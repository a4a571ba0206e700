#include "lookup/prefix_watch.h"
#include "tests/support/samples.h"

static void a_prefix_is_watched_until_its_last_interest_leaves(void **state __rte_unused)
{
	uint32_t cells[16] = {0};
	struct prefix_watch watch = {.cells = cells, .cell_count = RTE_DIM(cells)};

	prefix_watch_count(&watch, UINT64_MAX, 3, 1);
	prefix_watch_count(&watch, UINT64_MAX, 3, 1);
	assert_false(prefix_watch_may_have(&watch, 0));
	prefix_watch_count(&watch, UINT64_MAX, 3, -1);
	assert_true(prefix_watch_may_have(&watch, UINT64_MAX));
	prefix_watch_count(&watch, UINT64_MAX, 3, -1);
	assert_false(prefix_watch_may_have(&watch, UINT64_MAX));
}

/* Prefix i has i components, and they outnumber the cells. */
static void no_watched_prefix_is_missed_and_depths_are_exact(void **state __rte_unused)
{
	uint32_t cells[16] = {0};
	struct prefix_watch watch = {.cells = cells, .cell_count = RTE_DIM(cells)};
	bool watched[PREFIX_WATCH_DEPTHS + 2] = {0};
	struct random random = {1};

	for (unsigned step = 0; step < 5000; step++) {
		unsigned changed = random_below(&random, RTE_DIM(watched));
		uint64_t depths = 0;

		watched[changed] = !watched[changed];
		prefix_watch_count(&watch, mix64(changed), changed, watched[changed] ? 1 : -1);
		for (unsigned i = 0; i < RTE_DIM(watched); i++) {
			depths |= (uint64_t)watched[i] << (i < 63 ? i : 63);
			assert_true(!watched[i] || prefix_watch_may_have(&watch, mix64(i)));
		}
		assert_int_equal(watch.depths, depths);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_prefix_is_watched_until_its_last_interest_leaves),
		cmocka_unit_test(no_watched_prefix_is_missed_and_depths_are_exact),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

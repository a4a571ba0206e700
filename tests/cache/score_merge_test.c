#include "tests/cache/counting.h"

#include "cache/score_merge.h"

/* Enough for several slices. */
#define NAMES 100000

/* Among so many hashes a few would be equal. These steps can be undone, so no two keys are. */
static uint32_t own_key(uint32_t id)
{
	id *= UINT32_C(0x85ebca6b);
	return (id ^ id >> 15) * UINT32_C(0xc2b2ae35);
}

/* Names 1 to NAMES have an old score of their number. The even ones, and as many new ones, are
 * counted twice. */
static struct scores *merge(size_t limit, struct scores_cut *cut)
{
	struct scores *last = scores_create(NAMES);
	struct tally tally;

	assert_true(tally_init(&tally, NAMES, (struct placement){0}));
	for (uint32_t id = 1; id <= NAMES; id++) {
		scores_set(last, own_key(id), (float)id);
		tally_count(&tally, own_key(2 * id));
		tally_count(&tally, own_key(2 * id));
	}
	const struct score_source sources[] = {{last, NULL, 1}, {NULL, &tally, 0.25F}};
	struct scores *merged = scores_merge(sources, RTE_DIM(sources), limit, 0, cut);

	scores_free(last);
	tally_free(&tally);
	return merged;
}

static float expected(uint32_t id)
{
	return (id <= NAMES ? (float)id : 0) + (id % 2 ? 0 : 0.5F);
}

static void every_name_gets_its_sum_whatever_slice_it_is_in(void **state __rte_unused)
{
	struct scores_cut cut = {0};
	struct scores *merged = merge(2 * (size_t)NAMES, &cut);

	assert_false(cut.is_made);
	assert_int_equal(merged->listed, NAMES + NAMES / 2);
	assert_near(merged->top, expected(NAMES), 0);
	for (uint32_t id = 1; id <= 2 * NAMES; id++)
		assert_near(scores_get(merged, own_key(id)), expected(id), 0);
	scores_free(merged);
}

/* The bar is at a score of 60,000, and names within an eighth of it may fall on either side. */
static void a_cut_keeps_as_many_as_the_limit_and_the_hottest(void **state __rte_unused)
{
	struct scores_cut cut = {0};
	struct scores *merged = merge(40000, &cut);

	assert_true(cut.is_made);
	assert_int_equal(merged->listed, 40000);
	for (uint32_t id = 1; id <= 2 * NAMES; id++) {
		if (expected(id) > 67500)
			assert_near(scores_get(merged, own_key(id)), expected(id), 0);
		if (expected(id) < 52500)
			assert_near(scores_get(merged, own_key(id)), 0, 0);
	}
	scores_free(merged);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_name_gets_its_sum_whatever_slice_it_is_in),
		cmocka_unit_test(a_cut_keeps_as_many_as_the_limit_and_the_hottest),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

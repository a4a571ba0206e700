#include "tests/support/samples.h"

#include "lookup/base/arena.h"

#define LINES 2000

static struct arena arena;

static int set_up(void **state __rte_unused)
{
	return !arena_init(&arena, LINES * CACHE_LINE, (struct placement){0});
}

static int tear_down(void **state __rte_unused)
{
	arena_free(&arena);
	return 0;
}

static void every_line_can_be_taken_and_no_more(void **state __rte_unused)
{
	for (unsigned i = 0; i < LINES; i++) {
		uint32_t ref = arena_take(&arena, CACHE_LINE);

		assert_in_range(ref, 1, LINES);
		assert_int_equal((uintptr_t)arena_at(&arena, ref) % CACHE_LINE, 0);
		assert_int_equal(arena_ref(&arena, arena_at(&arena, ref)), ref);
	}
	assert_int_equal(arena_take(&arena, sizeof(struct arena_tag)), 0);
}

static void sizes_beyond_the_limits_are_refused(void **state __rte_unused)
{
	struct arena huge;

	assert_int_equal(arena_take(&arena, ARENA_MAX_BLOCK + 1), 0);
	assert_int_not_equal(arena_take(&arena, ARENA_MAX_BLOCK), 0);
	assert_false(arena_init(&huge, ARENA_MAX_SIZE + 1, (struct placement){0}));
	arena_free(&huge);
}

/* The model: which lines are in use. */
static size_t longest_gap(const bool *used)
{
	size_t longest = 0;

	for (size_t line = 1, run = 0; line <= LINES; line++) {
		run = used[line] ? 0 : run + 1;
		longest = run > longest ? run : longest;
	}
	return longest;
}

struct held {
	uint32_t ref;
	size_t size;
};

static void mark(bool *used, const struct held *block, bool in_use)
{
	assert_in_range(block->ref + arena_lines_for(block->size), 2, LINES + 1);
	for (uint32_t line = 0; line < arena_lines_for(block->size); line++) {
		assert_int_not_equal(used[block->ref + line], in_use);
		used[block->ref + line] = in_use;
	}
}

static uint8_t *body_of(const struct held *block)
{
	return (uint8_t *)arena_at(&arena, block->ref) + sizeof(struct arena_tag);
}

static void blocks_never_overlap_and_are_refused_only_when_no_gap_fits(void **state __rte_unused)
{
	static uint8_t expected[ARENA_MAX_BLOCK];
	struct held blocks[200] = {0};
	bool used[LINES + 1] = {0};
	struct random random = {4};
	unsigned refusals = 0;

	for (unsigned step = 0; step < 30000; step++) {
		uint32_t index = random_below(&random, RTE_DIM(blocks));
		struct held *block = &blocks[index];

		if (block->ref) {
			size_t size = block->size - sizeof(struct arena_tag);

			assert_int_equal(
				memcmp(body_of(block), memset(expected, (int)index, size), size),
				0);
			mark(used, block, false);
			arena_release(&arena, block->ref);
			block->ref = 0;
			continue;
		}
		size_t body = random_below(
			&random, step % 4 ? 400 : ARENA_MAX_BLOCK - sizeof(struct arena_tag) + 1);

		block->size = sizeof(struct arena_tag) + body;
		block->ref = arena_take(&arena, block->size);
		if (block->ref) {
			mark(used, block, true);
			memset(body_of(block), (int)index, body);
		} else {
			assert_true(longest_gap(used) < arena_lines_for(block->size));
			refusals++;
		}
	}
	assert_true(refusals > 100);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(every_line_can_be_taken_and_no_more, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(sizes_beyond_the_limits_are_refused, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			blocks_never_overlap_and_are_refused_only_when_no_gap_fits, set_up,
			tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

#include <stdlib.h>

#include "cache/recency.h"
#include "lookup/base/random.h"
#include "tests/support/check.h"

/* The model is each block's time of last use, or 0 while it is out of the log. */
struct trial {
	struct arena arena;
	struct recency log;
	uint64_t *used_at;
	uint64_t now;
	uint32_t blocks;
};

static void use(struct trial *trial, uint32_t ref)
{
	if (trial->used_at[ref])
		recency_renew(&trial->log, ref);
	else
		recency_append(&trial->log, ref);
	trial->used_at[ref] = ++trial->now;
	assert_true(trial->log.tail - trial->log.head <= trial->log.mask);
}

static uint32_t evict(struct trial *trial)
{
	uint32_t oldest = 0;

	for (uint32_t ref = 1; ref <= trial->blocks; ref++)
		if (trial->used_at[ref] &&
		    (!oldest || trial->used_at[ref] < trial->used_at[oldest]))
			oldest = ref;
	assert_int_equal(recency_oldest(&trial->log), oldest);
	if (oldest)
		recency_remove(&trial->log, oldest);
	trial->used_at[oldest] = 0;
	return oldest;
}

/* Spells in which only a few blocks are used leave the rest behind, to be closed up. */
static void follow_the_model(uint32_t blocks, uint32_t first_place)
{
	struct trial trial = {.used_at = heap_zeroed((blocks + 1) * sizeof(uint64_t)),
	                      .blocks = blocks};
	struct random random = {blocks};

	assert_true(arena_init(&trial.arena, blocks * CACHE_LINE, (struct placement){0}));
	assert_true(recency_init(&trial.log, blocks, &trial.arena, 0, (struct placement){0}));
	trial.log.head = trial.log.tail = first_place;
	for (unsigned spell = 0; spell < 400; spell++) {
		uint32_t busy = 1 + (blocks - 1) / (1 + random_next(&random) % 16);

		for (uint64_t left = random_next(&random) % (trial.log.mask / 2); left > 0; left--)
			use(&trial, 1 + random_next(&random) % busy);
		for (uint64_t left = spell % 5 ? 0 : random_next(&random) % blocks; left > 0;
		     left--)
			evict(&trial);
	}
	while (evict(&trial))
		;
	recency_free(&trial.log);
	arena_free(&trial.arena);
	free(trial.used_at);
}

static void the_oldest_is_always_the_least_recently_used(void **state __rte_unused)
{
	const uint32_t sizes[] = {1, 5, 256, 1000, 1024};

	for (size_t i = 0; i < RTE_DIM(sizes); i++)
		follow_the_model(sizes[i], 0);
}

static void order_holds_as_places_wrap(void **state __rte_unused)
{
	for (uint32_t before = 100; before < 20000; before *= 3)
		follow_the_model(256, UINT32_MAX - before);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_oldest_is_always_the_least_recently_used),
		cmocka_unit_test(order_holds_as_places_wrap),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

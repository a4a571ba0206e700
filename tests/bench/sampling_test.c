/* The Zipf sampler and the latency histogram. */
#include <math.h>
#include <string.h>

#include "tests/support/check.h"

#include "bench/traffic/demand.h"
#include "bench/traffic/histogram.h"

#define DRAWS 1000000

/* Compares the share of draws in each octave of ranks with the law's own sum, to five sigma. */
static void assert_follows_zipf(uint32_t count, double exponent)
{
	struct zipf zipf;
	struct demand demand = {DEMAND_ZIPF, .zipf = &zipf, .random = {count}};
	double expected[33] = {0};
	double drawn[33] = {0};
	double total = 0;

	zipf_init(&zipf, count, exponent);
	for (uint32_t rank = 1; rank <= count; rank++) {
		expected[rte_log2_u32(rank)] += pow(rank, -exponent);
		total += pow(rank, -exponent);
	}
	for (unsigned i = 0; i < DRAWS; i++) {
		uint64_t rank = demand_next(&demand);

		assert_true(rank < count);
		drawn[rte_log2_u32(rank + 1)]++;
	}
	for (size_t i = 0; i < RTE_DIM(drawn); i++) {
		double mean = DRAWS * expected[i] / total;

		assert_true(fabs(drawn[i] - mean) <= 5 * sqrt(mean) + 1);
	}
	zipf_free(&zipf);
}

static void ranks_follow_zipfs_law(void **state __rte_unused)
{
	assert_follows_zipf(1, 0.8);
	assert_follows_zipf(10, 1);
	assert_follows_zipf(1000000, 0.8);
	assert_follows_zipf(100000, 0);
	assert_follows_zipf(100000, 2.5);
}

static void every_rank_is_drawn(void **state __rte_unused)
{
	bool seen[3001] = {0};
	struct zipf zipf;
	struct demand demand = {DEMAND_ZIPF, .zipf = &zipf};

	zipf_init(&zipf, RTE_DIM(seen), 0.5);
	for (unsigned i = 0; i < DRAWS; i++)
		seen[demand_next(&demand)] = true;
	assert_null(memchr(seen, false, sizeof(seen)));
	zipf_free(&zipf);
}

static void quantiles_are_nearest_ranks_to_one_part_in_64(void **state __rte_unused)
{
	static struct histogram histogram;

	assert_int_equal(histogram_quantile(&histogram, 0.5), 0);
	for (uint64_t value = 1; value <= 100000; value++)
		histogram_add(&histogram, value);
	assert_int_equal(histogram_quantile(&histogram, 0), 1);
	assert_int_equal(histogram_quantile(&histogram, 1.0 / 1024), 98);
	assert_in_range(histogram_quantile(&histogram, 0.5), 50000, 50000 + 50000 / 64);
	assert_in_range(histogram_quantile(&histogram, 0.99), 99000, 99000 + 99000 / 64);
	histogram_add(&histogram, UINT64_MAX);
	assert_int_equal(histogram_quantile(&histogram, 1), UINT64_MAX);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ranks_follow_zipfs_law),
		cmocka_unit_test(every_rank_is_drawn),
		cmocka_unit_test(quantiles_are_nearest_ranks_to_one_part_in_64),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

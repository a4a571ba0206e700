#include <math.h>
#include <stdlib.h>

#include "bench/lab/workload_plan.h"
#include "tests/bench/line.h"

#undef fail
#include "tests/support/check.h"

#define COUNT 100000

static struct network network;
static struct workload_plan plan;
static struct lab_request requests[COUNT];

static int set_up(void **state __rte_unused)
{
	plan = standard_workload;
	plan.warmup = 0;
	plan.requests = COUNT;
	return line_make(&network) ? 0 : -1;
}

static int tear_down(void **state __rte_unused)
{
	network_free(&network);
	return 0;
}

/* Fills `requests`, checks what holds for every workload, and returns a digest. */
static uint64_t generate(uint64_t seed)
{
	struct workload *workload = workload_start(&plan, &network, seed);
	uint64_t digest = 0;

	for (size_t i = 0; i < COUNT; i++) {
		struct lab_request *request = &requests[i];

		assert_true(workload_next(workload, request));
		assert_true(i == 0 || request->at_ns >= request[-1].at_ns);
		assert_true(request->is_measured == (i >= plan.warmup));
		digest = digest * 31 + request->at_ns + request->item + request->router;
	}
	assert_false(workload_next(workload, &(struct lab_request){0}));
	workload_stop(workload);
	return digest;
}

/* Within four standard deviations. */
static void assert_binomial(size_t seen, size_t trials, double chance)
{
	double expected = (double)trials * chance;

	assert_float_equal(seen, expected, (4 * sqrt(expected * (1 - chance))));
}

static size_t count_items(uint32_t least, uint32_t below, size_t from, size_t to)
{
	size_t count = 0;

	for (size_t i = from; i < to; i++)
		count += requests[i].item >= least && requests[i].item < below;
	return count;
}

static void assert_follows_law(double exponent, double plateau)
{
	static const uint32_t edges[] = {0, 1, 2, 3, 10, 100, 1000, 10000};
	double weights[RTE_DIM(edges)] = {0};
	double total = 0;

	generate(1);
	for (uint32_t rank = 0, bin = 0; rank < plan.catalog; rank++) {
		bin += rank == edges[bin + 1];
		weights[bin] += pow(rank + 1 + plateau, -exponent);
		total += pow(rank + 1 + plateau, -exponent);
	}
	for (size_t bin = 0; bin + 1 < RTE_DIM(edges); bin++)
		assert_binomial(count_items(edges[bin], edges[bin + 1], 0, COUNT), COUNT,
		                weights[bin] / total);
	assert_int_equal(count_items(0, plan.catalog, 0, COUNT), COUNT);
}

static void zipf_and_mandelbrot_follow_their_formula(void **state __rte_unused)
{
	static const double cases[][2] = {{0.8, 0}, {1.2, 0}, {0.7, 0.7},
	                                  {1, 5},   {2, 0.1}, {0, 50}};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		plan.zipf = cases[i][0];
		plan.plateau = cases[i][1];
		assert_follows_law(plan.zipf, plan.plateau);
	}
}

static void uniform_favours_no_item(void **state __rte_unused)
{
	plan.law = LAW_UNIFORM;
	assert_follows_law(0, 0);
}

static void round_robin_takes_the_items_in_turn(void **state __rte_unused)
{
	plan.law = LAW_ROUND_ROBIN;
	plan.warmup = 30000;
	plan.requests = COUNT - plan.warmup;
	generate(1);
	for (size_t i = 0; i < COUNT; i++)
		assert_int_equal(requests[i].item, i % plan.catalog);
}

static void seed_decides_the_requests(void **state __rte_unused)
{
	assert_int_equal(generate(7), generate(7));
	assert_int_not_equal(generate(7), generate(8));
}

static void gaps_are_exponential_at_the_rate(void **state __rte_unused)
{
	size_t longer[3] = {0};

	generate(1);
	for (size_t i = 1; i < COUNT; i++)
		for (size_t k = 0; k < RTE_DIM(longer); k++)
			longer[k] += requests[i].at_ns - requests[i - 1].at_ns >
			             (k + 1) * 100 * NS_PER_MS;
	for (size_t k = 0; k < RTE_DIM(longer); k++)
		assert_binomial(longer[k], COUNT, exp(-1 - (double)k));
}

static void each_consumer_asks_as_often(void **state __rte_unused)
{
	static const unsigned consumers[LINE_ROUTERS] = {0, 1, 3, 0, 0, 2, 4, 0};
	size_t seen[LINE_ROUTERS] = {0};

	for (size_t i = 0; i < LINE_ROUTERS; i++)
		network.routers[i].consumers = consumers[i];
	generate(1);
	for (size_t i = 0; i < COUNT; i++)
		seen[requests[i].router]++;
	for (size_t i = 0; i < LINE_ROUTERS; i++)
		assert_binomial(seen[i], COUNT, consumers[i] / 10.0);
}

static void items_spread_evenly_over_origins_and_sizes(void **state __rte_unused)
{
	size_t origins[LINE_ORIGINS] = {0}, sizes[4] = {0};

	plan.size = (struct spread){100, 103};
	struct workload *workload = workload_start(&plan, &network, 1);

	for (uint32_t item = 0; item < plan.catalog; item++) {
		assert_in_range(workload_origin(workload, item), 0, LINE_ORIGINS - 1);
		assert_in_range(workload_content_size(workload, item), 100, 103);
		origins[workload_origin(workload, item)]++;
		sizes[workload_content_size(workload, item) - 100]++;
	}
	workload_stop(workload);
	for (size_t i = 0; i < RTE_DIM(origins); i++)
		assert_binomial(origins[i], plan.catalog, 1.0 / LINE_ORIGINS);
	for (size_t i = 0; i < RTE_DIM(sizes); i++)
		assert_binomial(sizes[i], plan.catalog, 0.25);
}

/* Round robin reads out the whole ranking, once in each period. */
static void each_shift_moves_its_share_of_ranks_and_loses_no_item(void **state __rte_unused)
{
	plan.law = LAW_ROUND_ROBIN;
	plan.shift.every = 10000;
	plan.shift.share = 0.1;
	generate(1);
	for (size_t start = 10000; start < COUNT; start += 10000) {
		bool seen[10000] = {0};
		size_t moved = 0;

		for (size_t i = start; i < start + 10000; i++) {
			assert_false(seen[requests[i].item]);
			seen[requests[i].item] = true;
			moved += requests[i].item != requests[i - 10000].item;
		}
		assert_int_equal(moved, 1000);
	}
}

static uint32_t favourite_at(unsigned router)
{
	uint32_t counts[10000] = {0};
	uint32_t best = 0;

	for (size_t i = 0; i < COUNT; i++)
		if (requests[i].router == router && ++counts[requests[i].item] > counts[best])
			best = requests[i].item;
	return best;
}

static void neighbours_share_a_taste_that_other_regions_lack(void **state __rte_unused)
{
	plan.regions.count = 4;
	plan.regions.share = 1;
	generate(1);
	for (unsigned i = 0; i < LINE_ROUTERS; i++)
		for (unsigned k = 0; k < i; k++)
			assert_true((favourite_at(i) == favourite_at(k)) == (i / 2 == k / 2));
}

static void flash_crowd_takes_its_share_for_new_items_and_then_ends(void **state __rte_unused)
{
	plan.warmup = 10000;
	plan.requests = COUNT - plan.warmup;
	plan.flash.at = 30000;
	plan.flash.length = 20000;
	plan.flash.items = 5;
	plan.flash.share = 0.3;
	generate(1);
	size_t crowd = count_items(10000, 10005, 40000, 60000);

	assert_binomial(crowd, 20000, 0.3);
	assert_int_equal(count_items(10000, UINT32_MAX, 0, COUNT), crowd);
}

static void segments_come_in_order_from_one_router_a_gap_apart(void **state __rte_unused)
{
	static struct lab_request last[COUNT];
	size_t lengths[61] = {0};

	plan.law = LAW_ROUND_ROBIN;
	plan.catalog = COUNT;
	plan.rate = 1000;
	plan.segments = (struct spread){40, 60};
	generate(1);
	for (const struct lab_request *each = requests; each < requests + COUNT; each++) {
		struct lab_request *before = &last[each->item];

		if (each->segment > 0) {
			assert_int_equal(each->segment, before->segment + 1);
			assert_int_equal(each->router, before->router);
			assert_int_equal(each->at_ns, before->at_ns + 10 * NS_PER_MS);
		}
		*before = *each;
	}
	for (size_t item = 0; item < 1000; item++) {
		assert_in_range(last[item].segment + 1, 40, 60);
		lengths[last[item].segment + 1]++;
	}
	assert_binomial(lengths[40], 1000, 1.0 / 21);
	assert_binomial(lengths[60], 1000, 1.0 / 21);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(zipf_and_mandelbrot_follow_their_formula),
		TEST(uniform_favours_no_item),
		TEST(round_robin_takes_the_items_in_turn),
		TEST(seed_decides_the_requests),
		TEST(gaps_are_exponential_at_the_rate),
		TEST(each_consumer_asks_as_often),
		TEST(items_spread_evenly_over_origins_and_sizes),
		TEST(each_shift_moves_its_share_of_ranks_and_loses_no_item),
		TEST(neighbours_share_a_taste_that_other_regions_lack),
		TEST(flash_crowd_takes_its_share_for_new_items_and_then_ends),
		TEST(segments_come_in_order_from_one_router_a_gap_apart),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

/*
 * Communities under seeded loss, partitions and restarts. Each seed draws its own network and its
 * own failures. `bench_failures_test FIRST COUNT [PATTERN]` runs other seeds than the usual few.
 */
#include <stdlib.h>

#include "tests/support/sandbox.h"

#include "tests/support/check.h"

#define ROUTERS 12
/* The file's defaults: five heartbeats of 250 ms. */
#define SILENCE_MS 1250

static uint64_t first_seed = 1;
static uint64_t seed_count = 4;

struct trial {
	struct sandbox_plan plan;
	struct random random;
	struct failure failures[SANDBOX_FAILURES];
	char links[512];
};

/* Four seeds in a row have both schemes, each on one worker and on three. */
static void draw_trial(struct trial *trial, uint64_t seed, unsigned seconds)
{
	static const char *const choices[] = {"cpepc tau=0.1 period_s=2",
	                                      "dpccache tau=0.1 period_s=2"};

	*trial = (struct trial){.random = {seed}};
	sandbox_draw_ring(trial->links, sizeof(trial->links), ROUTERS, &trial->random);
	trial->plan = (struct sandbox_plan){.links = trial->links,
	                                    .origins = ROUTER(0) | ROUTER(ROUTERS / 2),
	                                    .scheme = choices[seed % 2],
	                                    .workload = standard_workload,
	                                    .scenario = {.entries = 12,
	                                                 .workers = seed / 2 % 2 ? 3 : 1,
	                                                 .seed = seed,
	                                                 .failures = trial->failures,
	                                                 .heartbeats = true}};
	trial->plan.workload.catalog = 400;
	trial->plan.workload.rate = 200;
	trial->plan.workload.warmup = 0;
	trial->plan.workload.requests = 200 * (uint64_t)seconds;
	if (seed_count > 4)
		print_message("seed %" PRIu64 "\n", seed);
}

static unsigned draw(struct trial *trial, unsigned range)
{
	return random_next(&trial->random) % range;
}

/* A link's failure is of the one from the router to the next in the ring. */
static void add_failure(struct trial *trial, enum failure_kind kind, unsigned router,
                        uint64_t from_ms, uint64_t length_ms)
{
	trial->failures[trial->plan.scenario.failure_count++] =
		(struct failure){kind,
	                         {router, (router + 1) % ROUTERS},
	                         from_ms * NS_PER_MS,
	                         (from_ms + length_ms) * NS_PER_MS};
}

static void assert_recovers(void)
{
	const struct outcome *outcome = &sandbox.world->outcome;

	sandbox_finish();
	assert_int_equal(outcome->requests, sandbox.workload.requests);
	assert_int_equal(outcome->unanswered, 0);
	assert_true(outcome->hits > 0);
	sandbox.scenario.loss = 0;
	sandbox_wait_ms(10000);
	assert_no_loop();
	assert_at_rest();
	assert_within_capacity();
	assert_one_leader();
	assert_one_copy_indexed();
}

/* Failures overlap, and some are over before anyone notices. Consumers outlast them all. */
static void draw_chaos(struct trial *trial, uint64_t seed)
{
	draw_trial(trial, seed, 12);
	trial->plan.scenario.loss = 0.01 * draw(trial, 6);
	trial->plan.scenario.lifetime_ms = 1000;
	trial->plan.scenario.retries = 200;
	for (unsigned i = 0; i < 10; i++) {
		enum failure_kind kind = draw(trial, 3);
		unsigned router = draw(trial, ROUTERS);
		unsigned from_ms = draw(trial, 8000);

		add_failure(trial, kind, router, from_ms, 1 + draw(trial, i % 2 ? 4000 : 500));
	}
}

static void communities_recover_from_loss_and_restarts(void **state __rte_unused)
{
	struct trial trial;

	for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++) {
		draw_chaos(&trial, seed);
		sandbox_open(&trial.plan);
		assert_recovers();
	}
}

/*
 * One thing fails at a time, and never a consumer's router or an origin's, so every request has a
 * path. No consumer asks twice.
 */
static void assert_answers_at_first_asking(uint64_t seed)
{
	struct trial trial;

	draw_trial(&trial, seed, 17);
	for (unsigned i = 0; i < 4; i++) {
		unsigned router = 1 + 2 * draw(&trial, ROUTERS / 2);

		trial.plan.core |= ROUTER(router);
		add_failure(&trial, i % 2 ? FAIL_LINK : FAIL_ROUTER, router, 1000 + 4000 * i,
		            2 * SILENCE_MS);
	}
	sandbox_open(&trial.plan);
	assert_recovers();
}

static void a_request_that_has_a_path_is_answered_at_the_first_asking(void **state __rte_unused)
{
	for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++)
		assert_answers_at_first_asking(seed);
}

/*
 * In these, a detour ends with every next hop waiting too; a new next hop refuses before it has
 * followed the change; a link is mended while an Interest that it lost is still pending; and both
 * the old next hop and the new refuse.
 */
static void a_request_is_answered_while_routes_move(void **state __rte_unused)
{
	static const uint64_t seeds[] = {51, 61, 109, 1530, 1758, 2234, 2481};

	for (size_t i = 0; i < RTE_DIM(seeds); i++)
		assert_answers_at_first_asking(seeds[i]);
}

static uint32_t one_side;

static bool crosses_the_divide(const struct crossing *crossing)
{
	return (one_side >> crossing->from & 1) != (one_side >> crossing->to & 1);
}

static void a_parted_community_has_two_leaders_and_then_one_again(void **state __rte_unused)
{
	struct trial trial;

	for (uint64_t seed = first_seed; seed < first_seed + seed_count; seed++) {
		draw_trial(&trial, seed, 8);
		trial.plan.scheme = seed % 2 ? "dpccache tau=0" : "cpepc tau=0";
		trial.plan.scenario.retries = 200;
		trial.plan.scenario.lifetime_ms = 1000;
		sandbox_open(&trial.plan);
		sandbox_wait_ms(1000);
		one_side = (ROUTER(ROUTERS / 2) - 1) << draw(&trial, ROUTERS / 2);
		sandbox.loses = crosses_the_divide;
		sandbox_wait_ms(5000);

		uint32_t leaders = 0;

		for (unsigned i = 0; i < ROUTERS; i++) {
			assert_int_equal(sandbox_view(i)->member_count, ROUTERS / 2);
			assert_true(sandbox_view(i)->is_agreed);
			leaders |= ROUTER(sandbox_view(i)->leader);
		}
		assert_int_equal(__builtin_popcount(leaders & one_side), 1);
		assert_int_equal(__builtin_popcount(leaders & ~one_side), 1);
		sandbox.loses = NULL;
		assert_recovers();
	}
}

static uint64_t trace_of(uint64_t seed)
{
	struct trial trial;

	draw_chaos(&trial, first_seed + 1);
	trial.plan.scenario.seed = seed;
	sandbox_open(&trial.plan);
	sandbox_wait_ms(8000);
	return sandbox.world->outcome.trace;
}

static void the_same_seed_gives_the_same_trace(void **state __rte_unused)
{
	uint64_t trace = trace_of(1);

	assert_int_not_equal(trace_of(2), trace);
	assert_int_equal(trace_of(1), trace);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		SANDBOX_TEST(communities_recover_from_loss_and_restarts),
		SANDBOX_TEST(a_request_that_has_a_path_is_answered_at_the_first_asking),
		SANDBOX_TEST(a_request_is_answered_while_routes_move),
		SANDBOX_TEST(a_parted_community_has_two_leaders_and_then_one_again),
		SANDBOX_TEST(the_same_seed_gives_the_same_trace),
	};

	if (argc > 3)
		cmocka_set_test_filter(argv[3]);
	if (argc > 2) {
		first_seed = strtoull(argv[1], NULL, 10);
		seed_count = strtoull(argv[2], NULL, 10);
	}
	return cmocka_run_group_tests(tests, NULL, NULL);
}

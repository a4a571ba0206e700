/* The `plan` scheme in whole networks: how plans spread, and what failures do to them. */
#include <stdio.h>

#include "cache/plan.h"
#include "control/plan/planning.h"
#include "tests/support/sandbox.h"

#include "tests/support/check.h"

/* Router 1 is the most central, and 2 the next. Router 6 hangs from 3 alone. */
#define LINKS "0-1:2 1-2:2 2-3:2 1-4:2 1-5:2 0-4:3 4-5:3 5-2:5 3-6:2 1-7:2 7-0:3 1-3:3"
#define ROUTERS 8
#define PLANNER 1
#define RATE 600

static struct planning *planning_at(unsigned router)
{
	return sandbox_node(router)->peers->planning;
}

static struct replica *replica_at(unsigned router)
{
	return &planning_at(router)->replica;
}

static void wait_until_ms(uint64_t ms)
{
	sandbox_wait_ms(ms - sandbox.world->now_ns / NS_PER_MS);
}

/* The planner has no consumers, so every request has a path whether it lives or not. */
static struct sandbox_plan busy(unsigned seconds, const struct failure *failure)
{
	struct sandbox_plan plan = {.links = LINKS,
	                            .origins = ROUTER(0),
	                            .core = ROUTER(PLANNER),
	                            .scheme = "plan period_s=0.5",
	                            .workload = standard_workload,
	                            .scenario = {.seed = 1,
	                                         .heartbeats = true,
	                                         .failures = failure,
	                                         .failure_count = failure != NULL}};

	plan.workload.catalog = 500;
	plan.workload.size = (struct spread){100, 100};
	plan.workload.rate = RATE;
	plan.workload.warmup = 0;
	plan.workload.requests = RATE * (uint64_t)seconds;
	return plan;
}

static void assert_one_plan(void)
{
	assert_in_range(replica_at(0)->copies.count, 1, MOST_COPIES);
	for (unsigned i = 0; i < ROUTERS; i++) {
		if (!sandbox_node(i))
			continue;
		assert_int_equal(replica_at(i)->version, replica_at(0)->version);
		assert_int_equal(replica_at(i)->copies.digest, replica_at(0)->digest);
	}
}

static void assert_ends_well(void)
{
	sandbox_finish();
	sandbox_wait_ms(8000);
	assert_int_equal(sandbox.world->outcome.unanswered, 0);
	assert_one_plan();
	assert_no_loop();
	assert_at_rest();
	assert_within_capacity();
}

static size_t changes_sent, checks_sent;
static unsigned deaf;

static enum topic topic_of(const struct crossing *crossing)
{
	/* It follows /larder, a component's type and length, and the version. */
	return crossing->packet.link.fields.envelope.kind == ENVELOPE_MESSAGE
	               ? hashed_name_view(&crossing->packet.name).bytes[8 + 2 + 1]
	               : 0;
}

static bool count_plan_messages(const struct crossing *crossing)
{
	changes_sent += topic_of(crossing) == TOPIC_PLAN_CHANGES ? crossing->size : 0;
	checks_sent += topic_of(crossing) == TOPIC_PLAN_CHECK;
	return false;
}

static bool lose_changes_to_the_deaf(const struct crossing *crossing)
{
	return topic_of(crossing) == TOPIC_PLAN_CHANGES && crossing->to == deaf;
}

static void plans_spread_as_changes_and_nobody_has_to_ask(void **state __rte_unused)
{
	struct sandbox_plan plan = busy(24, NULL);

	plan.scenario.entries = 50;
	sandbox_open(&plan);
	sandbox.loses = count_plan_messages;
	wait_until_ms(19000);
	assert_one_plan();

	uint64_t version = replica_at(0)->version;

	changes_sent = 0;
	while (replica_at(6)->version == version && sandbox.world->now_ns < 24 * NS_PER_SECOND)
		sandbox_wait_ms(100);
	/* The whole plan would take 6 bytes a copy on each link of the tree. */
	assert_in_range(changes_sent, 1, 6 * replica_at(0)->copies.count * (ROUTERS - 1) / 2);
	assert_ends_well();
	assert_int_equal(checks_sent, 0);
}

static void every_router_ends_with_the_same_plan_despite_loss(void **state __rte_unused)
{
	for (uint64_t seed = 1; seed <= 3; seed++) {
		struct sandbox_plan plan = busy(9, NULL);

		plan.scenario.seed = seed;
		plan.scenario.entries = 60;
		plan.scenario.loss = 0.1;
		plan.scenario.lifetime_ms = 1000;
		plan.scenario.retries = 100;
		sandbox_open(&plan);
		assert_ends_well();
	}
}

static void routers_on_different_plans_never_loop(void **state __rte_unused)
{
	struct sandbox_plan plan = busy(18, NULL);

	plan.workload.shift.every = 2000;
	plan.workload.shift.share = 1;
	sandbox_open(&plan);
	wait_until_ms(6000);
	deaf = 3;
	sandbox.loses = lose_changes_to_the_deaf;
	sandbox_finish();
	assert_in_range(replica_at(deaf)->version, 1, replica_at(0)->version - 1);
	assert_int_not_equal(replica_at(deaf)->digest, replica_at(0)->digest);
	sandbox.loses = NULL;
	assert_ends_well();
}

/* Demand has ended by then, so the plan can come only from the others. */
static void restarted_router_or_planner_learns_the_plan_in_force(void **state __rte_unused)
{
	static const struct failure restarts[] = {
		{FAIL_ROUTER, {3}, 7000 * NS_PER_MS, 9000 * NS_PER_MS},
		{FAIL_ROUTER, {PLANNER}, 7000 * NS_PER_MS, 9000 * NS_PER_MS},
		{FAIL_ROUTER, {PLANNER}, 7000 * NS_PER_MS, 7100 * NS_PER_MS},
	};

	for (size_t i = 0; i < RTE_DIM(restarts); i++) {
		struct sandbox_plan plan = busy(5, &restarts[i]);

		sandbox_open(&plan);
		wait_until_ms(6900);
		assert_one_plan();

		uint32_t digest = replica_at(0)->digest;

		wait_until_ms(11000);
		assert_one_plan();
		assert_true(restarts[i].routers[0] != PLANNER || replica_at(0)->digest == digest);
	}
}

static void old_plan_serves_until_the_next_planner_takes_over(void **state __rte_unused)
{
	const struct failure death = {FAIL_ROUTER, {PLANNER}, 6 * NS_PER_SECOND, NEVER_NS};
	struct sandbox_plan plan = busy(14, &death);

	sandbox_open(&plan);
	wait_until_ms(5900);
	assert_int_equal(planning_at(0)->planner, PLANNER);

	uint64_t version = replica_at(0)->version;

	wait_until_ms(8000);

	uint64_t hits = sandbox.world->outcome.hits;

	wait_until_ms(9000);
	assert_int_equal(replica_at(0)->version, version);
	/* One cache that held the top 10 of these 500 would answer 28%. */
	assert_in_range(sandbox.world->outcome.hits - hits, RATE * 35 / 100, 2 * RATE);
	assert_ends_well();
	assert_int_equal(sandbox.world->outcome.retransmissions, 0);
	assert_int_not_equal(planning_at(0)->planner, PLANNER);
	assert_true(replica_at(0)->version > version);
}

/* The router that is cut off plans for itself, later than the others do. */
static void majoritys_plan_prevails_when_a_partition_heals(void **state __rte_unused)
{
	const struct failure cut = {FAIL_LINK, {3, 6}, 5 * NS_PER_SECOND, 50 * NS_PER_SECOND};
	struct sandbox_plan plan = busy(10, &cut);

	plan.scenario.lifetime_ms = 100;
	sandbox_open(&plan);
	wait_until_ms(49900);
	assert_int_equal(planning_at(6)->planner, 6);
	assert_in_range(replica_at(6)->copies.count, 1, 10);
	assert_int_equal(replica_at(0)->copies.count, 10 * (ROUTERS - 1));
	for (unsigned i = 0; i < 300; i++) {
		sandbox_wait_ms(10);
		assert_in_range(replica_at(0)->copies.count, 10 * (ROUTERS - 1), 10 * ROUTERS);
	}
	assert_one_plan();
}

static void flash_crowd_is_cached_although_the_plan_fills_every_slot(void **state __rte_unused)
{
	char uri[32];

	SANDBOX("0-1", .origins = ROUTER(1), .scheme = "plan period_s=1", .scenario.entries = 4);
	for (unsigned i = 0; i < 2400; i++) {
		snprintf(uri, sizeof(uri), "/o1/%u", i % 200);
		ASK(0, uri);
		sandbox_wait_ms(3);
	}
	sandbox_wait_ms(4000);
	assert_int_equal(replica_at(0)->copies.count, 8);
	for (unsigned i = 0; i < 400; i++) {
		snprintf(uri, sizeof(uri), "/o1/%u", i % 200);
		ASK(0, uri);
		sandbox_wait_ms(3);
	}

	uint64_t version = replica_at(0)->version;

	sandbox_forget();
	for (unsigned i = 0; i < 100; i++) {
		ASK(0, "/o1/news");
		sandbox_wait_ms(3);
	}
	assert_int_equal(replica_at(0)->version, version);
	assert_in_range(COUNT_SEEN(PACKET_INTEREST, .end = END_ORIGIN), 1, 30);
}

static unsigned range_holder(unsigned router, unsigned range)
{
	return plan_holder(sandbox_node(router)->forwarder.workers[0]->station.shared,
	                   plan_range_key(range));
}

static void members_of_a_group_agree_on_each_ranges_holder(void **state __rte_unused)
{
	struct sandbox_plan plan = busy(20, NULL);
	uint32_t holders = 0;

	plan.workload.catalog = 100000;
	plan.scenario.entries = 2000;
	sandbox_open(&plan);
	assert_ends_well();
	for (unsigned range = 0; range < PLAN_RANGES; range++) {
		unsigned holder = range_holder(0, range);

		assert_in_range(holder, 0, ROUTERS - 1);
		holders |= ROUTER(holder);
	}
	assert_in_range(__builtin_popcount(holders), 2, ROUTERS);
	for (unsigned member = 0; member < ROUTERS; member++)
		for (unsigned range = 0; holders & ROUTER(member) && range < PLAN_RANGES; range++)
			assert_int_equal(range_holder(member, range), range_holder(0, range));
}

static void signalling_is_under_a_twentieth_of_the_bytes(void **state __rte_unused)
{
	struct sandbox_plan plan = busy(30, NULL);

	plan.scheme = "plan";
	plan.scenario.heartbeats = false;
	plan.workload.size = standard_workload.size;
	plan.workload.rate = 10;
	sandbox_open(&plan);
	assert_ends_well();
	assert_in_range(sandbox.world->outcome.signalling_bytes, 1,
	                sandbox.world->outcome.bytes / 20);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SANDBOX_TEST(plans_spread_as_changes_and_nobody_has_to_ask),
		SANDBOX_TEST(every_router_ends_with_the_same_plan_despite_loss),
		SANDBOX_TEST(routers_on_different_plans_never_loop),
		SANDBOX_TEST(restarted_router_or_planner_learns_the_plan_in_force),
		SANDBOX_TEST(old_plan_serves_until_the_next_planner_takes_over),
		SANDBOX_TEST(majoritys_plan_prevails_when_a_partition_heals),
		SANDBOX_TEST(flash_crowd_is_cached_although_the_plan_fills_every_slot),
		SANDBOX_TEST(members_of_a_group_agree_on_each_ranges_holder),
		SANDBOX_TEST(signalling_is_under_a_twentieth_of_the_bytes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

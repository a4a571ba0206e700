/* Every scheme goes through the same checks, as a test of its own name. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/sandbox.h"

#include "tests/support/check.h"

#define ROUTERS 10
#define REQUESTS 750
#define STEP_MS 100

struct conditions {
	double loss;
	bool has_mixed_sizes;
	enum eviction eviction;
	bool has_failures;
};

/* Periods and notices are made short, so that what follows from them is under test too. */
static void name_with_haste(char *text, size_t room, const struct scheme *scheme)
{
	size_t size = snprintf(text, room, "%s", scheme->name);

	for (size_t i = 0; i < scheme->setting_count; i++) {
		if (strcmp(scheme->settings[i].name, "period_s") == 0)
			size += snprintf(text + size, room - size, " period_s=0.5");
		if (strcmp(scheme->settings[i].name, "notice_ms") == 0)
			size += snprintf(text + size, room - size, " notice_ms=20");
	}
}

static void open_under(const struct scheme *scheme, struct conditions conditions)
{
	static const struct failure failures[] = {
		{FAIL_LEADER, {1}, 300 * NS_PER_MS, 2300 * NS_PER_MS},
		{FAIL_LINK, {4, 5}, 600 * NS_PER_MS, 2600 * NS_PER_MS},
		{FAIL_ROUTER, {7}, 900 * NS_PER_MS, 950 * NS_PER_MS}};
	struct random random = {conditions.eviction};
	char choice[128];
	char links[512];
	struct sandbox_plan plan = {.links = links,
	                            .origins = ROUTER(0) | ROUTER(4),
	                            .core = ROUTER(0) | ROUTER(3) | ROUTER(7),
	                            .scheme = choice,
	                            .eviction = conditions.eviction,
	                            .workload = standard_workload,
	                            .scenario = {.entries = 12,
	                                         .workers = 3,
	                                         .seed = 1 + conditions.eviction,
	                                         .loss = conditions.loss,
	                                         .heartbeats = true,
	                                         .lifetime_ms = 1000,
	                                         .retries = conditions.loss > 0 ? 30 : 0}};

	sandbox_draw_ring(links, sizeof(links), ROUTERS, &random);
	name_with_haste(choice, sizeof(choice), scheme);
	if (conditions.has_failures) {
		plan.scenario.failures = failures;
		plan.scenario.failure_count = RTE_DIM(failures);
		plan.scenario.retries = 30;
	}
	plan.workload.catalog = 100;
	plan.workload.rate = 250;
	plan.workload.warmup = 0;
	plan.workload.requests = REQUESTS;
	if (conditions.has_mixed_sizes) {
		plan.workload.size = (struct spread){1, WORKLOAD_MAX_CONTENT};
		plan.workload.segments = (struct spread){1, 3};
		plan.scenario.bytes = 30000;
	}
	sandbox_open(&plan);
}

/* The lab's consumers check every byte that they are given. */
static void assert_answers_all(void)
{
	const struct outcome *outcome = &sandbox.world->outcome;

	while (consumers_next_ns(&sandbox.world->consumers) != NEVER_NS) {
		sandbox_wait_ms(STEP_MS);
		assert_within_capacity();
	}
	sandbox_wait_ms(sandbox.scenario.lifetime_ms + STEP_MS);
	assert_int_equal(outcome->requests, REQUESTS);
	assert_int_equal(outcome->unanswered, 0);
	assert_no_loop();
	assert_at_rest();
}

static void assert_behaves(const struct scheme *scheme, struct conditions conditions)
{
	open_under(scheme, conditions);
	assert_answers_all();
	assert_int_equal(sandbox.world->outcome.hits > 0, strcmp(scheme->name, "none") != 0);
	if (conditions.has_failures)
		return;
	assert_in_range(sandbox.longest_trip, 1, ROUTERS - 1);
	if (conditions.loss == 0) {
		assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DROP_LOOP), 0);
		assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DETOUR_TIMEOUTS), 0);
	}
}

/* Every third router starts again, each with another of the schemes that follow in the list. */
static void assert_gets_on_with_others(const struct scheme *scheme)
{
	const struct scheme *const *other = schemes;

	while (*other != scheme)
		other++;
	open_under(scheme, (struct conditions){0});
	for (unsigned i = 0; i < ROUTERS; i += 3) {
		other = other[1] ? other + 1 : schemes;
		sandbox.scenario.scheme = scheme_choose(*other);
		router_stop(&sandbox.world->routers[i]);
		assert_true(router_start(&sandbox.world->routers[i]));
	}
	assert_answers_all();
	assert_true(view_cooperates(sandbox_view(1), 2));
	assert_false(view_cooperates(sandbox_view(1), 3));
}

static void answers_rightly_within_its_bounds(void **state)
{
	assert_behaves(*state, (struct conditions){0});
	assert_behaves(*state, (struct conditions){.loss = 0.03, .has_failures = true});
	for (unsigned eviction = 0; eviction < EVICTIONS; eviction++)
		assert_behaves(*state, (struct conditions){.loss = eviction % 2 ? 0.03 : 0,
		                                           .has_mixed_sizes = true,
		                                           .eviction = eviction});
	assert_gets_on_with_others(*state);
}

int main(void)
{
	struct CMUnitTest tests[64];
	size_t count = 0;

	for (; schemes[count] && count < RTE_DIM(tests); count++)
		tests[count] = (struct CMUnitTest){.name = schemes[count]->name,
		                                   .test_func = answers_rightly_within_its_bounds,
		                                   .teardown_func = sandbox_close,
		                                   .initial_state = (void *)schemes[count]};
	return _cmocka_run_group_tests("every scheme", tests, count, NULL, NULL);
}

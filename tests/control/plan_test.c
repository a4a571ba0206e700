/*
 * The planner's parts, with no network. `control_plan_test scale` times a plan for 300 routers
 * instead.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "cache/frequency.h"
#include "cache/plan.h"
#include "control/plan/placer.h"
#include "control/plan/reports.h"

#include "tests/support/check.h"

#define EPOCH 2000

static uint32_t key_of(size_t run)
{
	return popularity_key(mix64(run + 1000000));
}

/* Routers in a row, each a region with equal demand. The origin is at the last. */
static struct problem row_of(size_t count, float hop_ms, uint32_t room, size_t runs)
{
	struct problem problem = {.count = count,
	                          .round_trips = heap_zeroed(count * count * sizeof(float)),
	                          .routers = heap_zeroed(count * sizeof(*problem.routers)),
	                          .runs = heap_zeroed(runs * sizeof(*problem.runs)),
	                          .run_count = runs,
	                          .hysteresis = 0.15F,
	                          .horizon = 1e9F};

	for (size_t i = 0; i < count; i++) {
		problem.routers[i] = (struct problem_router){
			.share = count > HISTORY_REGIONS ? HISTORY_REGIONS / (float)count : 1,
			.weight = 1 / (float)count,
			.origin_ms = 20,
			.room = room,
			.region = i % HISTORY_REGIONS};
		for (size_t j = 0; j < count; j++)
			problem.round_trips[i * count + j] = hop_ms * fabsf((float)i - (float)j);
	}
	return problem;
}

static void demand(struct problem *problem, size_t run, float share)
{
	size_t regions = RTE_MIN(problem->count, (size_t)HISTORY_REGIONS);

	problem->runs[run] = (struct head_run){.want = {key_of(run), problem->count - 1, 1, share},
	                                       .evidence = share * 1e7F};
	for (size_t i = 0; i < regions; i++)
		problem->runs[run].by_region[i] = share / (float)regions;
}

static void zipf_demand(struct problem *problem, float top_share)
{
	for (size_t i = 0; i < problem->run_count; i++)
		demand(problem, i, top_share * powf((float)i + 1, -0.8F));
}

/* The new plan replaces `plan`. */
static void solve(struct problem problem, struct copies *plan)
{
	struct placer *placer = placer_start(&problem);
	const struct copies *made;

	while (!(made = placer_step(placer, plan)))
		continue;
	copies_free(plan);
	for (unsigned i = 0; i < COPY_SHARDS; i++)
		for (size_t at = 0; at < made->shards[i].count; at++)
			copies_add(plan, made->shards[i].copies[at]);
	placer_free(placer);
}

static size_t copies_of_run(const struct copies *plan, size_t run)
{
	const uint64_t *first;

	return copies_find(plan, key_of(run), &first);
}

static void solve_pair(float hop_ms, uint32_t room_at_origin, float first, float second,
                       struct copies *plan)
{
	struct problem problem = row_of(2, hop_ms, 1, 2);

	problem.routers[1].room = room_at_origin;
	demand(&problem, 0, first);
	demand(&problem, 1, second);
	solve(problem, plan);
}

/*
 * With a hop of h under 20 ms, two copies of the first run leave a mean cost of 0.1 h + 4. One copy
 * of each leaves 0.5 h. So sharing is best just while h < 10.
 */
static void near_routers_share_and_far_ones_each_keep_the_hottest(void **state __rte_unused)
{
	struct copies plan = {0};

	solve_pair(5, 1, 0.8F, 0.2F, &plan);
	assert_int_equal(copies_of_run(&plan, 0), 1);
	assert_int_equal(copies_of_run(&plan, 1), 1);
	assert_int_equal(plan.count, 2);
	copies_free(&plan);
	solve_pair(15, 1, 0.8F, 0.2F, &plan);
	assert_int_equal(copies_of_run(&plan, 0), 2);
	assert_int_equal(plan.count, 2);
	copies_free(&plan);
}

static void copy_gives_way_only_to_one_better_by_the_hysteresis(void **state __rte_unused)
{
	struct copies plan = {0};

	solve_pair(10, 0, 0.40F, 0.39F, &plan);
	assert_true(copies_have(&plan, copy_of(key_of(0), 0)));
	solve_pair(10, 0, 0.40F, 0.45F, &plan);
	assert_true(copies_have(&plan, copy_of(key_of(0), 0)));
	solve_pair(10, 0, 0.40F, 0.47F, &plan);
	assert_true(copies_have(&plan, copy_of(key_of(1), 0)));
	assert_int_equal(plan.count, 1);
	copies_free(&plan);
}

/* 0 if it is in none. */
static uint32_t group_of(const struct copies *plan, unsigned router)
{
	for (unsigned i = 0; i < COPY_SHARDS; i++)
		for (size_t at = 0; at < plan->shards[i].count; at++)
			if ((uint16_t)plan->shards[i].copies[at] == (COPY_OF_TAIL | router))
				return copy_key(plan->shards[i].copies[at]);
	return 0;
}

/* Two towns of four routers, 200 ms apart. */
static void solve_towns(unsigned away, struct copies *plan)
{
	struct problem problem = row_of(8, 0.5F, 5000, 200);

	for (size_t i = 0; i < 8; i++)
		for (size_t j = 0; j < 8; j++)
			problem.round_trips[i * 8 + j] += (i == away) != (j == away) ? 2000
			                                  : i / 4 != j / 4           ? 200
			                                                             : 0;
	if (away != NO_NODE)
		problem.routers[away] = (struct problem_router){.is_away = true};
	zipf_demand(&problem, 0.02F);
	solve(problem, plan);
}

static void tail_is_shared_within_each_town_and_a_death_moves_no_group(void **state __rte_unused)
{
	struct copies plan = {0};
	uint32_t groups[8];

	solve_towns(NO_NODE, &plan);
	for (unsigned i = 0; i < 8; i++) {
		groups[i] = group_of(&plan, i);
		assert_int_not_equal(groups[i], 0);
		assert_int_equal(groups[i], groups[i / 4 * 4]);
	}
	assert_int_not_equal(groups[0], groups[4]);
	solve_towns(3, &plan);
	for (unsigned i = 0; i < 8; i++)
		assert_int_equal(group_of(&plan, i), groups[i]);
	copies_free(&plan);
}

static void plan_stays_bounded_however_large_the_caches(void **state __rte_unused)
{
	struct problem problem = row_of(8, 100, 1000000000, MOST_PLANNED_RUNS);
	struct copies plan = {0};

	zipf_demand(&problem, 0.01F);
	solve(problem, &plan);
	assert_in_range(plan.count, MOST_COPIES - 8, MOST_COPIES);
	copies_free(&plan);
}

/* Closes an epoch in which run 0 had `count` samples, and returns its rate. */
static double rate_after(struct history *history, float count)
{
	history_add(history, &(struct want){key_of(0), 0, 1, count * (float)history->grain}, 0);
	history->requests = EPOCH * history->grain;
	history_close(history);
	return history_at(history, 0)->want.count * EPOCH;
}

/* Counts of 32 and 8 are within three standard deviations of a Poisson mean of 20. */
static void history_averages_steady_demand_and_follows_a_shift(void **state __rte_unused)
{
	for (unsigned grain = 1; grain <= 100; grain *= 100) {
		struct history history;

		history_init(&history);
		history.grain = grain;
		for (unsigned i = 0; i < 100; i++) {
			double rate = rate_after(&history, i % 2 ? 8 : 32);

			assert_int_equal(history.changed, 0);
			assert_true(i < 20 || fabs(rate - 20) < 1);
		}
		rate_after(&history, 200);
		assert_int_equal(history.changed, 1);
		assert_in_range(rate_after(&history, 200), 150, 200);
		for (unsigned i = 0; i < 5; i++)
			rate_after(&history, 1);
		assert_in_range(rate_after(&history, 1), 0, 10);
		history_free(&history);
	}
}

static void fill_history(struct history *history)
{
	for (size_t i = 0; i < 100000; i++)
		history_add(history, &(struct want){key_of(i), 0, 1, 1e6F / ((float)i + 1)},
		            i % HISTORY_REGIONS);
	history->requests = 2e7;
}

static void scan_leaves_tables_bounded_and_the_hottest_in_them(void **state __rte_unused)
{
	struct history history;
	struct report report;

	history_init(&history);
	fill_history(&history);
	assert_int_equal(history.records.count, 49152);
	history_close(&history);
	assert_int_equal(history.records.count, 32768);
	assert_int_equal(history_at(&history, 0)->want.key, key_of(0));
	history_free(&history);
	report_init(&report, 1);
	for (size_t i = 0; i < 100000; i++)
		report_add(&report, &(struct want){key_of(i), 0, 1, i == 7 ? 9 : 1});
	assert_in_range(report.wants.count, 1, 65536);
	assert_int_equal(wants_at(&report.wants, 0)->key, key_of(7));
	report_free(&report);
}

/* TinyLFU: counters stop at 15, and each window of requests halves them all. */
static void sketch_counts_to_fifteen_and_halves_in_a_window(void **state __rte_unused)
{
	struct frequencies sketch;

	assert_true(frequencies_init(&sketch, 1024, (struct placement){0}));
	for (unsigned name = 0; name < 20; name++)
		for (unsigned i = 0; i < name; i++)
			frequency_count(&sketch, mix64(name + 1));
	for (unsigned name = 0; name < 20; name++)
		assert_int_equal(frequency_of(&sketch, mix64(name + 1)), RTE_MIN(name, 15U));
	for (unsigned i = 0; i < sketch.window; i++)
		frequency_count(&sketch, mix64(1000));
	for (unsigned name = 0; name < 20; name++)
		assert_int_equal(frequency_of(&sketch, mix64(name + 1)), RTE_MIN(name, 15U) / 2);
	frequencies_free(&sketch);
}

static double cpu_ms(void)
{
	return 1000.0 * (double)clock() / CLOCKS_PER_SEC;
}

/* By CPU time, which other work on the machine does not stretch. */
static int time_a_plan(void)
{
	struct problem problem = row_of(300, 0.3F, 1000000, MOST_PLANNED_RUNS);
	const struct copies old = {0};
	const struct copies *plan = NULL;
	struct history history;
	double longest_ms = 0;
	unsigned steps = 0;

	zipf_demand(&problem, 0.002F);
	history_init(&history);
	fill_history(&history);

	double start_ms = cpu_ms();

	history_close(&history);

	struct placer *placer = placer_start(&problem);

	printf("closing a full history and starting: %.1f ms\n", cpu_ms() - start_ms);
	for (; !plan; steps++) {
		double before_ms = cpu_ms();

		plan = placer_step(placer, &old);
		longest_ms = fmax(longest_ms, cpu_ms() - before_ms);
	}
	printf("%zu copies in %u steps, the longest %.1f ms\n", plan->count, steps, longest_ms);
	printf("in all, with 1 ms between steps: %.0f ms\n", cpu_ms() - start_ms + steps);
	placer_free(placer);
	history_free(&history);
	return 0;
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(near_routers_share_and_far_ones_each_keep_the_hottest),
		cmocka_unit_test(copy_gives_way_only_to_one_better_by_the_hysteresis),
		cmocka_unit_test(tail_is_shared_within_each_town_and_a_death_moves_no_group),
		cmocka_unit_test(plan_stays_bounded_however_large_the_caches),
		cmocka_unit_test(history_averages_steady_demand_and_follows_a_shift),
		cmocka_unit_test(scan_leaves_tables_bounded_and_the_hottest_in_them),
		cmocka_unit_test(sketch_counts_to_fifteen_and_halves_in_a_window),
	};

	if (argc > 1 && strcmp(argv[1], "scale") == 0)
		return time_a_plan();
	return cmocka_run_group_tests(tests, NULL, NULL);
}

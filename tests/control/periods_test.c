/* Popularity periods, and what PePC makes of them on a whole node. */
#include "tests/dataplane/scene.h"

#define PERIOD_MS 10000
#define CATALOG 5000
#define CACHE_ENTRIES 100

static struct rig *with_scheme(void **state, const char *scheme)
{
	rig_restart(*state,
	            &(struct rig_plan){.sizes.cache_entries = CACHE_ENTRIES, .scheme = scheme});
	return set_scene(state);
}

/* Returns whether the cache answered. */
static bool request(struct rig *rig, unsigned object)
{
	char name[32];

	snprintf(name, sizeof(name), "/a/%u", object);
	rig_send(rig, CONSUMER, INTEREST(name));

	bool missed = rig_read(rig, NEAR) != NULL;

	if (missed)
		rig_send(rig, NEAR, DATA(name));
	assert_int_equal(rig_read(rig, CONSUMER)->kind, PACKET_DATA);
	return !missed;
}

static void request_often(struct rig *rig, unsigned object, unsigned times)
{
	while (times-- > 0)
		request(rig, object);
}

/* Thesis equation 6.2, with lambda 1/8: score = last / 8 + 7 * count / 8. */
static void each_period_folds_every_workers_counts_into_the_scores(void **state)
{
	struct rig *rig = with_scheme(state, "pepc");
	const struct forwarder *forwarder = &rig->node->forwarder;

	for (unsigned object = 1; object <= 8; object++)
		request_often(rig, object, 8 * object);
	rig_wait_ms(rig, PERIOD_MS - 1);
	assert_int_equal(rig->node->periods.closed, 0);
	rig_wait_ms(rig, 1);
	assert_float_equal(forwarder->scores->top, 56, 0.001);
	assert_float_equal(forwarder->scores->mean, 31.5, 0.001);
	request_often(rig, 8, 16);
	rig_wait_ms(rig, PERIOD_MS);
	assert_float_equal(forwarder->scores->top, 7 + 14, 0.001);
}

static void a_period_waits_for_a_worker_that_still_counts_and_loses_nothing(void **state)
{
	struct rig *rig = with_scheme(state, "pepc");
	struct node *node = rig->node;
	unsigned last = node->forwarder.worker_count - 1;

	rcu_enter(&node->forwarder.rcu, last);

	struct tally *held = RCU_READ(node->forwarder.workers[last]->tally);

	for (unsigned period = 0; period < 3; period++) {
		node->now_ns = rig->now_ns += PERIOD_MS * NS_PER_MS;
		assert_in_range(node_tick(node), node->now_ns + 1, node->now_ns + NS_PER_MS);
		assert_ptr_not_equal(node->forwarder.workers[last]->tally, held);
	}
	for (unsigned i = 0; i < 8; i++)
		tally_count(held, popularity_key(42));
	assert_int_equal(node->periods.closed, 0);
	rcu_leave(&node->forwarder.rcu, last);
	rig_settle(rig);
	assert_int_equal(node->periods.closed, 1);
	assert_float_equal(scores_get(node->forwarder.scores, popularity_key(42)), 7, 0.001);
}

static void a_stalled_control_thread_closes_one_period_and_keeps_the_rhythm(void **state)
{
	struct rig *rig = with_scheme(state, "pepc");
	uint64_t start_ns = rig->now_ns;

	rig->now_ns += 55 * NS_PER_SECOND;
	assert_int_equal(rig_settle(rig), start_ns + 60 * NS_PER_SECOND);
	assert_int_equal(rig->node->periods.closed, 1);
}

static void a_scheme_with_no_periods_never_wakes_the_node(void **state)
{
	struct rig *rig = with_scheme(state, "lce");

	request(rig, 1);
	assert_int_equal(rig_settle(rig), NEVER_NS);
}

/* Plays one period of requests with Zipf exponent 1, and returns the hits. */
static unsigned play_zipf_period(struct rig *rig, struct random *random)
{
	static double cumulative[CATALOG];
	unsigned hits = 0;

	for (unsigned rank = 0; rank < CATALOG; rank++)
		cumulative[rank] = (rank ? cumulative[rank - 1] : 0) + 1.0 / (rank + 1);
	for (unsigned i = 0; i < 2000; i++) {
		double point = random_chance(random) * cumulative[CATALOG - 1];
		unsigned rank = 0;

		while (cumulative[rank] < point)
			rank++;
		hits += request(rig, rank);
	}
	rig_wait_ms(rig, PERIOD_MS);
	return hits;
}

static unsigned zipf_hits(struct rig *rig, uint64_t seed)
{
	struct random random = {seed};

	for (unsigned period = 0; period < 2; period++)
		play_zipf_period(rig, &random);

	unsigned hits = play_zipf_period(rig, &random);

	return hits + play_zipf_period(rig, &random);
}

static void pepc_hits_more_than_lce_on_the_same_zipf_requests(void **state)
{
	for (uint64_t seed = 1; seed <= 3; seed++) {
		unsigned lce = zipf_hits(with_scheme(state, "lce"), seed);

		assert_in_range(zipf_hits(with_scheme(state, "pepc"), seed), lce + 1, UINT32_MAX);
	}
}

static unsigned hottest_ten_left_by_a_scan(struct rig *rig)
{
	unsigned left = 0;

	zipf_hits(rig, 1);
	for (unsigned object = 0; object < 10; object++)
		request(rig, object);
	for (unsigned object = CATALOG; object < CATALOG + 20 * CACHE_ENTRIES; object++)
		request(rig, object);
	for (unsigned object = 0; object < 10; object++)
		left += request(rig, object);
	return left;
}

static void a_scan_empties_lce_and_leaves_pepc_its_popular_data(void **state)
{
	assert_int_equal(hottest_ten_left_by_a_scan(with_scheme(state, "lce")), 0);
	assert_int_equal(hottest_ten_left_by_a_scan(with_scheme(state, "pepc")), 10);
}

static void a_scan_of_many_periods_evicts_nothing_from_pepc_even_after_a_silence(void **state)
{
	for (unsigned silent_periods = 0; silent_periods <= 10; silent_periods += 10) {
		struct rig *rig = with_scheme(state, "pepc");

		zipf_hits(rig, 1);
		rig_wait_ms(rig, (uint64_t)silent_periods * PERIOD_MS);

		const struct forwarder_totals before = rig_totals(rig);

		for (unsigned i = 1; i <= 30 * CACHE_ENTRIES; i++) {
			request(rig, CATALOG + i);
			if (i % (5 * CACHE_ENTRIES) == 0)
				rig_wait_ms(rig, PERIOD_MS);
		}
		assert_int_equal(before.cache_entries, CACHE_ENTRIES);
		assert_int_equal(rig_totals(rig).cache_evictions, before.cache_evictions);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(each_period_folds_every_workers_counts_into_the_scores),
		RIG_TEST(a_period_waits_for_a_worker_that_still_counts_and_loses_nothing),
		RIG_TEST(a_stalled_control_thread_closes_one_period_and_keeps_the_rhythm),
		RIG_TEST(a_scheme_with_no_periods_never_wakes_the_node),
		RIG_TEST(pepc_hits_more_than_lce_on_the_same_zipf_requests),
		RIG_TEST(a_scan_empties_lce_and_leaves_pepc_its_popular_data),
		RIG_TEST(a_scan_of_many_periods_evicts_nothing_from_pepc_even_after_a_silence),
	};

	return RIG_RUN(tests);
}

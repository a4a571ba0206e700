/* The pipeline of `larder get`, on a virtual clock. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>
/* The project has its own. */
#undef fail

#include "control/tools/fetch.h"
#include "lookup/base/random.h"

#define STEP_NS NS_PER_MS
#define LOST NEVER_NS

/* How long the answer to an Interest takes. */
typedef uint64_t path_model(uint64_t segment, struct random *random);

static void answer(struct fetch *fetch, uint64_t segment, uint64_t final, bool marked,
                   uint64_t now_ns)
{
	struct fetch_answer data = {
		segment, final, {0, sizeof(segment), (uint8_t *)&segment}, marked};
	struct error error;

	assert_true(fetch_on_data(fetch, &data, now_ns, &error));
}

/* Runs until the object is whole or the time is up, and checks the order of what comes out. */
static struct fetch *simulate(path_model *path, uint64_t segments, uint64_t limit_ns)
{
	struct fetch *fetch = fetch_create(0);
	uint64_t *arrival_ns = calloc(segments, sizeof(*arrival_ns));
	struct random random = {1};

	for (uint64_t now_ns = STEP_NS; now_ns < limit_ns && !fetch_is_done(fetch);
	     now_ns += STEP_NS) {
		struct tlv content;
		uint64_t segment;

		for (segment = fetch->head; segment < fetch->fresh; segment++)
			if (fetch_awaits(fetch, segment) && arrival_ns[segment] &&
			    arrival_ns[segment] <= now_ns)
				answer(fetch, segment, segments - 1, false, now_ns);
		for (segment = fetch->head; fetch_take(fetch, &content); segment++)
			assert_memory_equal(content.value, &segment, sizeof(segment));
		fetch_tick(fetch, now_ns);
		while (fetch_next_request(fetch, now_ns, &segment)) {
			uint64_t delay_ns = path(segment, &random);

			assert_true(segment < segments);
			if (delay_ns != LOST && !arrival_ns[segment])
				arrival_ns[segment] = now_ns + delay_ns;
		}
	}
	free(arrival_ns);
	return fetch;
}

static uint64_t clean_path(uint64_t segment __rte_unused, struct random *random __rte_unused)
{
	return 50 * NS_PER_MS;
}

/* Slow start doubles the window each round trip: 1 + 3 + 6 + ... + 768 passes 1,000 in ten. */
static void window_doubles_each_round_trip_on_a_clean_path(void **state __rte_unused)
{
	struct fetch *fetch = simulate(clean_path, 1000, 510 * NS_PER_MS);

	assert_true(fetch_is_done(fetch));
	assert_int_equal(fetch->retransmissions, 0);
	fetch_destroy(fetch);
}

static uint64_t lossy_path(uint64_t segment __rte_unused, struct random *random)
{
	return random_next(random) % 5 == 0 ? LOST : (1 + random_next(random) % 9) * NS_PER_MS;
}

static void segments_come_out_in_order_despite_loss_and_reordering(void **state __rte_unused)
{
	struct fetch *fetch = simulate(lossy_path, 2 * FETCH_SPAN, 1000 * NS_PER_SECOND);

	assert_true(fetch_is_done(fetch));
	assert_int_equal(fetch->in_flight, 0);
	fetch_destroy(fetch);
}

static uint64_t partly_cached_path(uint64_t segment, struct random *random)
{
	return segment < 100 || random_next(random) % 2 ? NS_PER_MS : 150 * NS_PER_MS;
}

static void slow_producer_behind_a_fast_cache_is_not_taken_for_loss(void **state __rte_unused)
{
	struct fetch *fetch = simulate(partly_cached_path, 20000, 1000 * NS_PER_SECOND);

	assert_true(fetch_is_done(fetch));
	assert_in_range(fetch->retransmissions, 0, 20000 / 100);
	fetch_destroy(fetch);
}

static uint64_t path_with_a_hole(uint64_t segment, struct random *random __rte_unused)
{
	return segment == 1 ? LOST : NS_PER_MS;
}

static void one_missing_segment_bounds_what_is_held(void **state __rte_unused)
{
	struct fetch *fetch = simulate(path_with_a_hole, 3 * FETCH_SPAN, 5 * NS_PER_SECOND);

	assert_int_equal(fetch->fresh, 1 + FETCH_SPAN);
	assert_true(fetch->quiet_ns > 4 * NS_PER_SECOND);
	fetch_destroy(fetch);
}

/* RFC 9438, section 4.6: the window falls to 0.7 of itself, once for each congestion event. */
static void marks_and_nacks_cut_the_window_once_a_round_trip(void **state __rte_unused)
{
	struct fetch *fetch = fetch_create(0);
	uint64_t segment;

	assert_true(fetch_next_request(fetch, 1, &segment));
	answer(fetch, 0, 1000, false, 2);
	fetch->pace.window = 100;
	for (int i = 0; i < 10; i++)
		assert_true(fetch_next_request(fetch, 3, &segment));
	answer(fetch, 1, 1000, true, 4);
	answer(fetch, 2, 1000, true, 5);
	assert_float_equal(fetch->pace.window, 70, 0.01);
	assert_true(fetch_next_request(fetch, 6, &segment));
	fetch_on_nack(fetch, segment, true, 7);
	assert_float_equal(fetch->pace.window, 49, 0.01);
	fetch_destroy(fetch);
}

/* RFC 6298, section 2: one second at first, then R + 4 * R / 2. */
static void timeout_follows_the_first_sample(void **state __rte_unused)
{
	struct pace pace = pace_start(0);

	assert_int_equal(pace_timeout_ns(&pace, false), NS_PER_SECOND);
	pace_on_sample(&pace, 0, 100 * NS_PER_MS);
	assert_int_equal(pace_timeout_ns(&pace, false), 300 * NS_PER_MS);
}

static void time_spent_blocked_or_suspended_is_not_silence(void **state __rte_unused)
{
	struct fetch *fetch = fetch_create(0);

	fetch_tick(fetch, 3600 * NS_PER_SECOND);
	assert_in_range(fetch->quiet_ns, 1, NS_PER_SECOND);
	fetch_destroy(fetch);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(window_doubles_each_round_trip_on_a_clean_path),
		cmocka_unit_test(segments_come_out_in_order_despite_loss_and_reordering),
		cmocka_unit_test(slow_producer_behind_a_fast_cache_is_not_taken_for_loss),
		cmocka_unit_test(one_missing_segment_bounds_what_is_held),
		cmocka_unit_test(marks_and_nacks_cut_the_window_once_a_round_trip),
		cmocka_unit_test(timeout_follows_the_first_sample),
		cmocka_unit_test(time_spent_blocked_or_suspended_is_not_silence),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

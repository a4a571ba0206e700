/* Which Data is forwarded, stored and served. Expected values are the packet specification's. */
#include "tests/dataplane/scene.h"

static void stored_data_answers_later_interests(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire data = DATA("/a/1");

	assert_fetched(rig, INTEREST("/a/1"), data);
	assert_answered(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 1), data);
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .selectors = CAN_BE_PREFIX), data);
	assert_counted(rig, CS_HITS, 2);
	assert_counted(rig, CS_HIT_BYTES, 2 * data.size);
	assert_counted(rig, CS_MISSES, 1);
	assert_pending(rig, 0);
}

static void must_be_fresh_takes_stored_data_only_within_its_period(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire old = DATA("/a/1", .freshness_ms = 100);
	const struct wire new = DATA("/a/1", .freshness_ms = 100, .salt = 1);

	assert_fetched(rig, INTEREST("/a/1"), old);
	rig_wait_ms(rig, 99);
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .selectors = MUST_BE_FRESH), old);
	rig_wait_ms(rig, 1);
	assert_answered(rig, CONSUMER, INTEREST("/a/1"), old);
	assert_fetched(rig, INTEREST("/a/1", .selectors = MUST_BE_FRESH), new);
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), new);
	assert_int_equal(rig_totals(rig).cache_entries, 1);
}

static void data_with_no_freshness_period_is_stale_at_once(void **state)
{
	struct rig *rig = set_scene(state);

	assert_fetched(rig, INTEREST("/a/1"), DATA("/a/1"));
	assert_fetched(rig, INTEREST("/a/1", .selectors = MUST_BE_FRESH), DATA("/a/1"));
}

static void an_implicit_digest_selects_one_packet(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire wanted = DATA("/a/1");
	const struct wire other = DATA("/a/1", .salt = 1);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .digest_of = &wanted), NEAR);
	assert_absorbed(rig, NEAR, other);
	assert_forwarded(rig, NEAR, wanted, CONSUMER);
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .digest_of = &wanted), wanted);
	assert_fetched(rig, INTEREST("/a/1", .digest_of = &other), other);
}

static void an_implicit_digest_is_the_prefix_of_nothing(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire longer = DATA("/a/1/2");

	assert_fetched(rig, INTEREST("/a/1", .selectors = CAN_BE_PREFIX), longer);
	assert_forwarded(rig, CONSUMER,
	                 INTEREST("/a/1", .digest_of = &longer, .selectors = CAN_BE_PREFIX), NEAR);
	assert_absorbed(rig, NEAR, longer);
}

static void unsolicited_data_is_neither_forwarded_nor_stored(void **state)
{
	struct rig *rig = set_scene(state);

	assert_absorbed(rig, NEAR, DATA("/a/1"));
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, NEAR, DATA("/a/1/longer"));
	assert_absorbed(rig, NEAR, DATA("/a"));
	assert_counted(rig, DROP_UNSOLICITED, 3);
	assert_int_equal(rig_totals(rig).cache_entries, 0);
}

static void data_counts_only_from_a_face_that_was_asked(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a", .selectors = CAN_BE_PREFIX), NEAR);
	assert_absorbed(rig, FAR, DATA("/a/1", .salt = 1));
	assert_absorbed(rig, CONSUMER, DATA("/a/1", .salt = 1));
	assert_int_equal(rig_totals(rig).cache_entries, 0);
	assert_forwarded(rig, NEAR, DATA("/a/1"), CONSUMER);
}

static void no_cache_keeps_data_out_of_the_store_and_goes_no_further(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	rig_send(rig, NEAR, LINKED(DATA("/a/1"), .no_cache = true));
	assert_sent(rig, CONSUMER, DATA("/a/1"));
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), NEAR);
}

static void the_scheme_none_stores_nothing(void **state)
{
	rig_restart(*state, &(struct rig_plan){.scheme = "none"});

	struct rig *rig = set_scene(state);

	assert_fetched(rig, INTEREST("/a/1"), DATA("/a/1"));
	assert_fetched(rig, INTEREST("/a/1", .nonce = 1), DATA("/a/1"));
}

static void data_is_not_lost_when_its_producer_leaves_straight_after(void **state)
{
	struct rig *rig = set_scene(state);
	unsigned workers = rig->node->forwarder.worker_count;
	char name[32];

	for (unsigned i = 0; i < 16; i++) {
		uint32_t producer = RIG_FACE(rig, .local = true);

		snprintf(name, sizeof(name), "/b/%u", i);
		rig_route(rig, "/b", producer, 0);
		assert_forwarded(rig, CONSUMER, INTEREST(name), producer);
		rig_queue(rig, producer, DATA(name));
		assert_int_equal(rig_step(rig, (rig->next_worker - 1) % workers), 1);
		rig_remove_face(rig, producer);
		rig_settle(rig);
		assert_sent(rig, CONSUMER, DATA(name));
	}
	assert_int_equal(rig_totals(rig).counts[COUNT_HANDOFFS] > 0, workers > 1);
}

static void data_for_a_consumer_that_has_left_is_still_stored(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, SECOND_CONSUMER, INTEREST("/a/1"), NEAR);
	rig_remove_face(rig, SECOND_CONSUMER);
	assert_absorbed(rig, NEAR, DATA("/a/1"));
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), DATA("/a/1"));
}

/* "/a" and then components "x", `depth` in all. */
static const char *deep_name(char text[static 2048], size_t depth)
{
	for (size_t i = 0; i < depth; i++)
		memcpy(text + 2 * i, i ? "/x" : "/a", 3);
	return text;
}

static void one_data_answers_its_name_and_every_prefix_once(void **state)
{
	static const size_t depths[] = {1, 2, 3, 31, 32, 33, 34, 62, 63, 64, 65, 300, 999, 1000};
	struct rig *rig = set_scene(state);
	uint32_t faces[RTE_DIM(depths)];
	char name[2048];

	for (size_t i = 0; i < RTE_DIM(depths); i++) {
		faces[i] = RIG_FACE(rig, .local = true);
		assert_forwarded(rig, faces[i],
		                 INTEREST(deep_name(name, depths[i]), .selectors = CAN_BE_PREFIX),
		                 NEAR);
		assert_forwarded(rig, SECOND_CONSUMER, INTEREST(name), NEAR);
	}
	rig_send(rig, NEAR, DATA(name));
	assert_sent(rig, SECOND_CONSUMER, DATA(name));
	for (size_t i = 0; i < RTE_DIM(depths); i++)
		assert_sent(rig, faces[i], DATA(name));
	assert_pending(rig, RTE_DIM(depths) - 1);
}

static void a_prefix_of_any_depth_is_found_alone(void **state)
{
	struct rig *rig = set_scene(state);
	char prefix[2048];
	char name[2048];

	for (size_t depth = 1; depth <= 70; depth++) {
		deep_name(prefix, depth);
		snprintf(name, sizeof(name), "%.200s/%s", prefix, depth % 2 ? "y" : "y/z");
		assert_fetched(rig, INTEREST(prefix, .selectors = CAN_BE_PREFIX), DATA(name));
	}
}

static void data_asked_for_by_one_entry_also_answers_those_sent_elsewhere(void **state)
{
	struct rig *rig = set_scene(state);
	char prefix[32];
	char name[64];

	for (unsigned i = 0; i < 32; i++) {
		snprintf(prefix, sizeof(prefix), "/a/%u", i);
		snprintf(name, sizeof(name), "%s/x", prefix);
		rig_route(rig, name, APPLICATION, 0);
		assert_forwarded(rig, CONSUMER, INTEREST(prefix, .selectors = CAN_BE_PREFIX), NEAR);
		assert_forwarded(rig, SECOND_CONSUMER, INTEREST(name), APPLICATION);
		rig_send(rig, i % 2 ? NEAR : APPLICATION, DATA(name));
		assert_sent(rig, CONSUMER, DATA(name));
		assert_sent(rig, SECOND_CONSUMER, DATA(name));
		assert_pending(rig, 0);
	}
}

static void a_face_gets_one_copy_unless_its_tokens_ask_for_more(void **state)
{
	struct rig *rig = set_scene(state);
	const char *const prefixes[] = {"/a", "/a/1", "/a/1/2"};
	const uint8_t tokens[] = {0, 1, 2};

	for (size_t i = 0; i < RTE_DIM(prefixes); i++) {
		const struct wire interest = INTEREST(prefixes[i], .selectors = CAN_BE_PREFIX);

		assert_forwarded(rig, CONSUMER, interest, NEAR);
		assert_absorbed(
			rig, SECOND_CONSUMER,
			LINKED(INTEREST(prefixes[i], .selectors = CAN_BE_PREFIX, .nonce = 1),
		               .token = &tokens[i], .token_size = 1));
	}
	rig_send(rig, NEAR, DATA("/a/1/2"));
	assert_sent(rig, CONSUMER, DATA("/a/1/2"));
	for (size_t i = 0; i < RTE_DIM(prefixes); i++)
		assert_sent(rig, SECOND_CONSUMER,
		            LINKED(DATA("/a/1/2"), .token = &tokens[i], .token_size = 1));
}

static void a_prefix_that_fetched_data_hits_again_as_does_the_full_name(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire first = DATA("/a/1/v=1", .freshness_ms = 50);
	const struct wire second = DATA("/a/1/v=2", .freshness_ms = 50);
	const uint8_t latest = CAN_BE_PREFIX | MUST_BE_FRESH;

	assert_fetched(rig, INTEREST("/a/1", .selectors = latest), first);
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .selectors = latest, .nonce = 1), first);
	assert_answered(rig, CONSUMER, INTEREST("/a/1/v=1"), first);
	assert_forwarded(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 2), NEAR);
	rig_wait_ms(rig, 50);
	assert_fetched(rig, INTEREST("/a/1", .selectors = latest, .nonce = 3), second);
	assert_answered(rig, CONSUMER, INTEREST("/a/1", .selectors = latest, .nonce = 4), second);
}

static void a_fetch_is_timed_from_its_interest_and_a_hit_is_not(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	rig_wait_ms(rig, 20);
	assert_forwarded(rig, NEAR, DATA("/a/1"), CONSUMER);
	assert_answered(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 1), DATA("/a/1"));

	struct fetch_times times = rig_totals(rig).fetch;

	assert_int_equal(times.total_us, 20000);
	for (unsigned i = 0; i < FETCH_BUCKETS; i++)
		assert_int_equal(times.counts[i], fetch_bound_us(i) == 32768);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_fetch_is_timed_from_its_interest_and_a_hit_is_not),
		RIG_TEST(stored_data_answers_later_interests),
		RIG_TEST(must_be_fresh_takes_stored_data_only_within_its_period),
		RIG_TEST(data_with_no_freshness_period_is_stale_at_once),
		RIG_TEST(an_implicit_digest_selects_one_packet),
		RIG_TEST(an_implicit_digest_is_the_prefix_of_nothing),
		RIG_TEST(unsolicited_data_is_neither_forwarded_nor_stored),
		RIG_TEST(data_counts_only_from_a_face_that_was_asked),
		RIG_TEST(no_cache_keeps_data_out_of_the_store_and_goes_no_further),
		RIG_TEST(the_scheme_none_stores_nothing),
		RIG_TEST(data_is_not_lost_when_its_producer_leaves_straight_after),
		RIG_TEST(data_for_a_consumer_that_has_left_is_still_stored),
		RIG_TEST(one_data_answers_its_name_and_every_prefix_once),
		RIG_TEST(a_prefix_of_any_depth_is_found_alone),
		RIG_TEST(data_asked_for_by_one_entry_also_answers_those_sent_elsewhere),
		RIG_TEST(a_face_gets_one_copy_unless_its_tokens_ask_for_more),
		RIG_TEST(a_prefix_that_fetched_data_hits_again_as_does_the_full_name),
	};

	return RIG_RUN(tests);
}

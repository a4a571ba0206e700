/* Where Interests go. Expected values are NFD's, from its Developer's Guide and its defaults. */
#include "tests/dataplane/scene.h"

static void an_interest_takes_the_cheapest_hop_of_the_longest_prefix(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/a/b/c", APPLICATION, 5);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b"), NEAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/c"), APPLICATION);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/c/d"), APPLICATION);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/cd"), NEAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/32=c"), NEAR);
}

static void an_interest_with_no_route_is_nacked_and_leaves_no_entry(void **state)
{
	struct rig *rig = set_scene(state);

	assert_refused(rig, CONSUMER, INTEREST("/b"), NACK_NO_ROUTE);
	assert_counted(rig, DROP_NO_ROUTE, 1);
	assert_pending(rig, 0);
}

static void an_interest_never_goes_back_or_to_a_face_that_is_down(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, NEAR, INTEREST("/a/1"), FAR);
	faces_set_up(&rig->node->faces, rig_record(rig, NEAR), false);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/2"), FAR);
	assert_refused(rig, FAR, INTEREST("/a/3"), NACK_NO_ROUTE);
}

static void like_interests_are_sent_once_and_all_are_answered(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), NEAR);
	assert_absorbed(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 2));
	assert_absorbed(rig, THIRD_CONSUMER, INTEREST("/a/1", .nonce = 3));
	assert_counted(rig, AGGREGATED, 2);
	rig_send(rig, NEAR, DATA("/a/1"));
	for (uint32_t face = CONSUMER; face <= THIRD_CONSUMER; face++)
		assert_sent(rig, face, DATA("/a/1"));
	assert_pending(rig, 0);
}

static void like_interests_in_one_burst_are_sent_once(void **state)
{
	struct rig *rig = set_scene(state);

	for (uint32_t nonce = 0; nonce < BURST; nonce++)
		rig_queue(rig, CONSUMER + nonce % 3, INTEREST("/a/1", .nonce = nonce));
	rig_settle(rig);
	assert_int_equal(rig_discard(rig), 1);
	assert_counted(rig, AGGREGATED, BURST - 1);
}

static void interests_with_other_selectors_are_not_aggregated(void **state)
{
	struct rig *rig = set_scene(state);

	for (uint8_t selectors = 0; selectors < 4; selectors++)
		assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .selectors = selectors), NEAR);
	assert_pending(rig, 4);
	assert_forwarded(rig, NEAR, DATA("/a/1", .freshness_ms = 1), CONSUMER);
	assert_pending(rig, 0);
}

static void suppression_doubles_from_10_to_250_ms_and_hops_take_turns(void **state)
{
	static const unsigned intervals_ms[] = {10, 20, 40, 80, 160, 250, 250};
	struct rig *rig = set_scene(state);
	uint32_t nonce = 0;

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	for (size_t i = 0; i < RTE_DIM(intervals_ms); i++) {
		nonce += 2;
		rig_wait_ms(rig, intervals_ms[i] - 1);
		assert_absorbed(rig, CONSUMER, INTEREST("/a/1", .nonce = nonce - 1));
		rig_wait_ms(rig, 1);
		assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = nonce),
		                 i % 2 ? NEAR : FAR);
	}
}

static void a_nonce_from_another_face_is_a_loop_and_from_the_same_face_is_not(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire interest = INTEREST("/a/1", .nonce = 7);

	assert_forwarded(rig, CONSUMER, interest, NEAR);
	assert_refused(rig, SECOND_CONSUMER, interest, NACK_DUPLICATE);
	assert_refused(rig, NEAR, interest, NACK_DUPLICATE);
	assert_counted(rig, DROP_LOOP, 2);
	rig_wait_ms(rig, 10);
	assert_forwarded(rig, CONSUMER, interest, FAR);
	assert_forwarded(rig, FAR, DATA("/a/1"), CONSUMER);
}

static void a_multi_access_face_is_never_nacked(void **state)
{
	struct rig *rig = set_scene(state);
	uint32_t group = RIG_FACE(rig, .multi_access = true);

	assert_absorbed(rig, group, INTEREST("/b"));
	assert_forwarded(rig, group, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, group, INTEREST("/a/1"));
	assert_counted(rig, DROP_LOOP, 1);
}

static void the_nonce_of_an_expired_interest_is_dead_for_six_seconds(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire interest = INTEREST("/a/1", .nonce = 7, .lifetime_ms = 100);

	assert_forwarded(rig, CONSUMER, interest, NEAR);
	rig_wait_ms(rig, 6099);
	assert_refused(rig, SECOND_CONSUMER, interest, NACK_DUPLICATE);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/2", .nonce = 7), NEAR);
	rig_wait_ms(rig, 3);
	assert_forwarded(rig, SECOND_CONSUMER, interest, NEAR);
}

static void the_nonce_is_dead_after_data_that_soon_goes_stale(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire interest = INTEREST("/a/1", .selectors = MUST_BE_FRESH);

	assert_fetched(rig, interest, DATA("/a/1", .freshness_ms = 10));
	rig_wait_ms(rig, 20);
	assert_refused(rig, SECOND_CONSUMER, interest, NACK_DUPLICATE);
}

static void an_entry_expires_with_its_lifetime_which_is_four_seconds_if_unsaid(void **state)
{
	static const uint32_t lifetimes_ms[] = {0, 1, 100, 4295, 60000};
	struct rig *rig = set_scene(state);

	for (uint32_t i = 0; i < RTE_DIM(lifetimes_ms); i++) {
		assert_forwarded(rig, CONSUMER,
		                 INTEREST("/a/1", .nonce = i, .lifetime_ms = lifetimes_ms[i]),
		                 NEAR);
		rig_wait_ms(rig, (lifetimes_ms[i] ? lifetimes_ms[i] : 4000) - 1);
		assert_pending(rig, 1);
		rig_wait_ms(rig, 3);
		assert_pending(rig, 0);
		assert_counted(rig, UNSATISFIED, i + 1);
		assert_absorbed(rig, NEAR, DATA("/a/1"));
	}
}

static void data_goes_only_to_the_faces_that_still_wait(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .lifetime_ms = 50), NEAR);
	assert_absorbed(rig, SECOND_CONSUMER, INTEREST("/a/1", .nonce = 2, .lifetime_ms = 500));
	assert_absorbed(rig, THIRD_CONSUMER, INTEREST("/a/1", .nonce = 3, .lifetime_ms = 60));
	rig_wait_ms(rig, 499);
	assert_forwarded(rig, NEAR, DATA("/a/1"), SECOND_CONSUMER);
}

static void localhost_stays_on_local_faces(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/localhost", NEAR, 1);
	assert_refused(rig, APPLICATION, INTEREST("/localhost/1"), NACK_NO_ROUTE);
	rig_route(rig, "/localhost", SECOND_APPLICATION, 2);
	assert_forwarded(rig, APPLICATION, INTEREST("/localhost/2"), SECOND_APPLICATION);
	assert_absorbed(rig, NEAR, DATA("/localhost/2"));
	assert_forwarded(rig, SECOND_APPLICATION, DATA("/localhost/2"), APPLICATION);
	assert_absorbed(rig, CONSUMER, INTEREST("/localhost/2", .nonce = 1));
	assert_absorbed(rig, CONSUMER, INTEREST("/localhost", .selectors = CAN_BE_PREFIX));
	assert_counted(rig, DROP_SCOPE, 3);
	assert_refused(rig, CONSUMER, INTEREST("/localhosts"), NACK_NO_ROUTE);
}

static void localhop_crosses_one_link(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/localhop", NEAR, 1);
	assert_forwarded(rig, APPLICATION, INTEREST("/localhop/1"), NEAR);
	assert_refused(rig, CONSUMER, INTEREST("/localhop/2"), NACK_NO_ROUTE);
	rig_route(rig, "/localhop", APPLICATION, 2);
	assert_forwarded(rig, CONSUMER, INTEREST("/localhop/3"), APPLICATION);
}

static void an_interest_without_a_nonce_is_given_one(void **state)
{
	struct rig *rig = set_scene(state);

	rig_send(rig, CONSUMER,
	         LINKED(BYTES("\x05\x08\x07\x03\x08\x01\x61\x0c\x01\x64"),
	                .token = (const uint8_t *)"t", .token_size = 1));

	const struct sent *sent = rig_read(rig, NEAR);

	assert_non_null(sent);

	const struct wire expected =
		INTEREST("/a", .nonce = sent->packet.nonce, .lifetime_ms = 100);

	assert_int_equal(sent->frame.size, expected.size);
	assert_memory_equal(sent->frame.bytes, expected.bytes, expected.size);
	rig_send(rig, NEAR, DATA("/a"));
	assert_sent(rig, CONSUMER,
	            LINKED(DATA("/a"), .token = (const uint8_t *)"t", .token_size = 1));
}

/* The HopLimit is an Interest's last byte. */
static struct wire with_no_hops(const char *name)
{
	struct wire interest = INTEREST(name, .hop_limit = 1);

	interest.bytes[interest.size - 1] = 0;
	return interest;
}

static void hop_limit_falls_by_one_and_at_zero_reaches_only_applications(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/app", APPLICATION, 0);
	rig_send(rig, CONSUMER, INTEREST("/a/1", .hop_limit = 2));
	assert_sent(rig, NEAR, INTEREST("/a/1", .hop_limit = 1));
	assert_absorbed(rig, CONSUMER, INTEREST("/a/2", .hop_limit = 1));
	rig_send(rig, CONSUMER, INTEREST("/app/1", .hop_limit = 1));
	assert_sent(rig, APPLICATION, with_no_hops("/app/1"));
	assert_absorbed(rig, CONSUMER, with_no_hops("/app/2"));
	assert_counted(rig, DROP_HOP_LIMIT, 2);
}

static void a_hint_routes_in_place_of_the_name(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/region", FAR, 0);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .hint = "/region/east"), FAR);
	assert_forwarded(rig, FAR, DATA("/a/1"), CONSUMER);
	assert_refused(rig, CONSUMER, INTEREST("/a/2", .hint = "/elsewhere"), NACK_NO_ROUTE);
}

static void a_hint_is_removed_in_its_region(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire region = wire_name("/region/east");
	struct regions *regions = heap_zeroed(sizeof(*regions) + sizeof(struct name));

	regions->names[regions->count++] = as_name(&region);
	rig->node->forwarder.regions = regions;
	rig_route(rig, "/region", FAR, 0);
	rig_send(rig, CONSUMER, INTEREST("/a/1", .hint = "/region", .lifetime_ms = 9));
	assert_sent(rig, NEAR, INTEREST("/a/1", .lifetime_ms = 9));
	assert_forwarded(rig, CONSUMER, INTEREST("/a/2", .hint = "/region/west"), FAR);
}

static void multicast_reaches_every_other_hop_and_holds_each_back_apart(void **state)
{
	struct rig *rig = set_scene(state);

	rig_strategy(rig, "/a/group", STRATEGY_MULTICAST);
	assert_forwarded(rig, NEAR, INTEREST("/a/group/1", .nonce = 1), FAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/group/1", .nonce = 2), NEAR);
	assert_absorbed(rig, CONSUMER, INTEREST("/a/group/1", .nonce = 3));
	rig_wait_ms(rig, 10);
	rig_send(rig, CONSUMER, INTEREST("/a/group/1", .nonce = 4));
	assert_sent(rig, NEAR, INTEREST("/a/group/1", .nonce = 4));
	assert_sent(rig, FAR, INTEREST("/a/group/1", .nonce = 4));
	rig_wait_ms(rig, 19);
	assert_absorbed(rig, CONSUMER, INTEREST("/a/group/1", .nonce = 5));
	assert_forwarded(rig, NEAR, DATA("/a/group/1"), CONSUMER);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/other"), NEAR);
}

static void multicast_sends_no_nacks(void **state)
{
	struct rig *rig = set_scene(state);

	rig_strategy(rig, "/", STRATEGY_MULTICAST);
	assert_absorbed(rig, CONSUMER, INTEREST("/b"));
	assert_forwarded(rig, FAR, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, CONSUMER, INTEREST("/a/1"));
	assert_absorbed(rig, NEAR, LINKED(INTEREST("/a/1"), .nack_reason = NACK_NO_ROUTE));
	assert_pending(rig, 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_interest_takes_the_cheapest_hop_of_the_longest_prefix),
		RIG_TEST(an_interest_with_no_route_is_nacked_and_leaves_no_entry),
		RIG_TEST(an_interest_never_goes_back_or_to_a_face_that_is_down),
		RIG_TEST(like_interests_are_sent_once_and_all_are_answered),
		RIG_TEST(like_interests_in_one_burst_are_sent_once),
		RIG_TEST(interests_with_other_selectors_are_not_aggregated),
		RIG_TEST(suppression_doubles_from_10_to_250_ms_and_hops_take_turns),
		RIG_TEST(a_nonce_from_another_face_is_a_loop_and_from_the_same_face_is_not),
		RIG_TEST(a_multi_access_face_is_never_nacked),
		RIG_TEST(the_nonce_of_an_expired_interest_is_dead_for_six_seconds),
		RIG_TEST(the_nonce_is_dead_after_data_that_soon_goes_stale),
		RIG_TEST(an_entry_expires_with_its_lifetime_which_is_four_seconds_if_unsaid),
		RIG_TEST(data_goes_only_to_the_faces_that_still_wait),
		RIG_TEST(localhost_stays_on_local_faces),
		RIG_TEST(localhop_crosses_one_link),
		RIG_TEST(an_interest_without_a_nonce_is_given_one),
		RIG_TEST(hop_limit_falls_by_one_and_at_zero_reaches_only_applications),
		RIG_TEST(a_hint_routes_in_place_of_the_name),
		RIG_TEST(a_hint_is_removed_in_its_region),
		RIG_TEST(multicast_reaches_every_other_hop_and_holds_each_back_apart),
		RIG_TEST(multicast_sends_no_nacks),

	};

	return RIG_RUN(tests);
}

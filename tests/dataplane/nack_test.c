/* What best-route does with Nacks: NFD's rules, with fail-over before a Nack goes downstream. */
#include "tests/dataplane/scene.h"

#define NACK(interest, reason) LINKED(interest, .nack_reason = (reason))

static void a_nack_sends_the_interest_to_the_next_hop(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire interest = INTEREST("/a/1", .nonce = 1);

	assert_forwarded(rig, CONSUMER, interest, NEAR);
	rig_send(rig, NEAR, NACK(interest, NACK_NO_ROUTE));
	assert_sent(rig, FAR, interest);
	assert_counted(rig, FAILOVERS, 1);
	assert_forwarded(rig, FAR, DATA("/a/1"), CONSUMER);
}

static void each_consumer_gets_the_mildest_reason_with_its_own_nonce_and_token(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire first = INTEREST("/a/1", .nonce = 1);
	const struct wire second = INTEREST("/a/1", .nonce = 2);
	const uint8_t token[] = {1, 2, 3};

	assert_forwarded(rig, CONSUMER, first, NEAR);
	assert_absorbed(rig, SECOND_CONSUMER, LINKED(second, .token = token, .token_size = 3));
	rig_send(rig, NEAR, NACK(first, NACK_CONGESTION));
	assert_sent(rig, FAR, first);
	rig_send(rig, FAR, NACK(first, NACK_NO_ROUTE));
	assert_nacked(rig, CONSUMER, first, NACK_CONGESTION);
	assert_sent(
		rig, SECOND_CONSUMER,
		LINKED(second, .token = token, .token_size = 3, .nack_reason = NACK_CONGESTION));
	assert_pending(rig, 0);
	assert_refused(rig, THIRD_CONSUMER, first, NACK_DUPLICATE);
}

static void a_nack_waits_while_another_hop_may_answer(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), NEAR);
	rig_wait_ms(rig, 10);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 2), FAR);
	assert_absorbed(rig, NEAR, NACK(INTEREST("/a/1", .nonce = 1), NACK_NO_ROUTE));
	assert_forwarded(rig, FAR, DATA("/a/1"), CONSUMER);
}

static void a_nack_must_match_the_face_the_nonce_and_the_selectors(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, FAR, NACK(INTEREST("/a/1"), NACK_NO_ROUTE));
	assert_absorbed(rig, NEAR, NACK(INTEREST("/a/1", .nonce = 1), NACK_NO_ROUTE));
	assert_absorbed(rig, NEAR,
	                NACK(INTEREST("/a/1", .selectors = MUST_BE_FRESH), NACK_NO_ROUTE));
	assert_absorbed(rig, NEAR, NACK(INTEREST("/a/2"), NACK_NO_ROUTE));
	assert_counted(rig, DROP_STRAY_NACK, 4);
	assert_forwarded(rig, NEAR, DATA("/a/1"), CONSUMER);
}

static void two_forwarders_that_wait_for_each_other_are_released(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire theirs = INTEREST("/a/1", .nonce = 2);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), NEAR);
	rig_wait_ms(rig, 10);
	assert_forwarded(rig, NEAR, theirs, FAR);
	assert_forwarded(rig, FAR, NACK(theirs, NACK_NO_ROUTE), NEAR);
	assert_forwarded(rig, NEAR, NACK(INTEREST("/a/1", .nonce = 1), NACK_NO_ROUTE), CONSUMER);
	assert_pending(rig, 0);
}

static void fail_over_keeps_the_hint_and_spends_no_further_hop(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire sent = INTEREST("/b", .hint = "/a", .hop_limit = 4);

	rig_send(rig, CONSUMER, INTEREST("/b", .hint = "/a", .hop_limit = 5));
	assert_sent(rig, NEAR, sent);
	rig_send(rig, NEAR, NACK(sent, NACK_CONGESTION));
	assert_sent(rig, FAR, sent);
}

static void fail_over_keeps_localhop_within_its_scope(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/localhop", APPLICATION, 1);
	rig_route(rig, "/localhop", NEAR, 2);
	assert_forwarded(rig, CONSUMER, INTEREST("/localhop/1"), APPLICATION);
	assert_forwarded(rig, APPLICATION, NACK(INTEREST("/localhop/1"), NACK_NO_ROUTE), CONSUMER);
}

static void a_retransmission_is_not_held_back_for_a_hop_that_has_closed(void **state)
{
	struct rig *rig = set_scene(state);

	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 1), NEAR);
	rig_remove_face(rig, NEAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1", .nonce = 2), FAR);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_nack_sends_the_interest_to_the_next_hop),
		RIG_TEST(each_consumer_gets_the_mildest_reason_with_its_own_nonce_and_token),
		RIG_TEST(a_nack_waits_while_another_hop_may_answer),
		RIG_TEST(a_nack_must_match_the_face_the_nonce_and_the_selectors),
		RIG_TEST(two_forwarders_that_wait_for_each_other_are_released),
		RIG_TEST(fail_over_keeps_the_hint_and_spends_no_further_hop),
		RIG_TEST(fail_over_keeps_localhop_within_its_scope),
		RIG_TEST(a_retransmission_is_not_held_back_for_a_hop_that_has_closed),
	};

	return RIG_RUN(tests);
}

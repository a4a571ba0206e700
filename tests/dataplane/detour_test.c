/* Interests that leave their path, and packets in an envelope, on one worker and on four. */
#include <stdio.h>

#include "tests/support/sandbox.h"

#include "tests/support/check.h"

#define LEADER 1
#define NAME "/o4/a"
/* From router 0, in ms: to the origin and back, and four times the way to the leader plus 20. */
#define ROUND_TRIP_MS 6
#define PATIENCE_MS 24

static size_t workers;

/* Routers 0 and 2 hang from the leader, and the origin lies beyond router 3. */
static void open_community(void)
{
	SANDBOX("0-1 1-2 1-3 3-4", .origins = ROUTER(4), .scheme = "cpepc tau=0",
	        .scenario = {.entries = 40, .workers = workers});
	assert_int_equal(sandbox_view(0)->leader, LEADER);
}

/* Lets notices arrive, and returns the time in ms. */
static uint64_t settle(void)
{
	sandbox_wait_ms(100);
	sandbox_forget();
	return sandbox.world->now_ns / NS_PER_MS;
}

static size_t origin_requests(void)
{
	return COUNT_SEEN(PACKET_INTEREST, .end = END_ORIGIN);
}

static const struct crossing *leaders_refusal(void)
{
	return SEEN(PACKET_NACK, ENVELOPE_ANSWER, .from = ROUTER(LEADER));
}

static void a_leader_that_holds_the_data_replies_with_it(void **state __rte_unused)
{
	open_community();
	sandbox_store(LEADER, NAME);

	uint64_t start_ms = settle();

	ASK(0, NAME);
	sandbox_wait_ms(100);
	assert_int_equal(assert_given(0, SANDBOX_DATA(NAME)), start_ms + 2);
	assert_int_equal(COUNT_SEEN(PACKET_DATA, ENVELOPE_ANSWER), 1);
	assert_int_equal(sandbox_holders(NAME), ROUTER(LEADER));
}

static void a_leader_names_the_member_that_holds_the_data(void **state __rte_unused)
{
	open_community();
	sandbox_store(2, NAME);

	uint64_t start_ms = settle();

	ASK(0, NAME);
	sandbox_wait_ms(100);
	assert_int_equal(crossing_number(leaders_refusal(), NOTE_HOLDER), 2);
	assert_int_equal(assert_given(0, SANDBOX_DATA(NAME)), start_ms + 2 + 4);
	assert_int_equal(origin_requests(), 0);
	assert_int_equal(sandbox_count(ROUTER(2), COUNT_OFF_PATH_HITS), 1);
	assert_int_equal(sandbox_holders(NAME), ROUTER(2));
}

static void
a_community_that_lacks_the_data_is_searched_once_and_keeps_one_copy(void **state __rte_unused)
{
	open_community();
	ASK(0, NAME);
	sandbox_wait_ms(100);
	assert_int_equal(crossing_number(leaders_refusal(), NOTE_HOLDER), UINT64_MAX);
	assert_int_equal(crossing_number(leaders_refusal(), NOTE_CACHE_LOCATION), 0);
	assert_int_equal(crossing_nodes(SEEN(PACKET_INTEREST, .from = ROUTER(3)), NOTE_LEADER_NODE),
	                 ROUTER(LEADER));
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DETOURS), 1);
	assert_int_equal(assert_given(0, SANDBOX_DATA(NAME)), 2 + ROUND_TRIP_MS);
	assert_int_equal(sandbox_holders(NAME), ROUTER(0));
	assert_int_equal(SEEN(PACKET_INTEREST, .end = END_ORIGIN)->frame[0], TLV_INTEREST);
}

static void two_members_that_ask_together_keep_one_copy(void **state __rte_unused)
{
	open_community();
	settle();
	ASK(0, NAME);
	ASK(2, NAME);
	sandbox_wait_ms(15);
	assert_given(0, SANDBOX_DATA(NAME));
	assert_given(2, SANDBOX_DATA(NAME));
	assert_int_equal(origin_requests(), 1);
	assert_int_equal(sandbox_holders(NAME), ROUTER(0));
}

static bool is_question(const struct crossing *crossing)
{
	return crossing->packet.link.fields.envelope.kind == ENVELOPE_ASK;
}

static void a_lost_question_costs_one_time_out(void **state __rte_unused)
{
	open_community();
	sandbox.loses = is_question;
	ASK(0, NAME);
	sandbox_wait_ms(15);
	ASK(0, NAME);
	sandbox_wait_ms(100);
	assert_in_range(assert_given(0, SANDBOX_DATA(NAME)), PATIENCE_MS + ROUND_TRIP_MS,
	                PATIENCE_MS + ROUND_TRIP_MS + 2);
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DETOUR_TIMEOUTS), 1);
	assert_int_equal(origin_requests(), 1);
	assert_at_rest();
}

static void a_dead_holder_costs_one_time_out(void **state __rte_unused)
{
	open_community();
	sandbox_store(2, NAME);

	uint64_t due_ms = settle() + 2 + (4 * 2 + 20) + ROUND_TRIP_MS;

	router_stop(&sandbox.world->routers[2]);
	ASK(0, NAME);
	sandbox_wait_ms(100);
	assert_in_range(assert_given(0, SANDBOX_DATA(NAME)), due_ms, due_ms + 2);
	assert_at_rest();
}

static void an_interest_with_little_time_keeps_to_its_path(void **state __rte_unused)
{
	open_community();
	ASK(0, NAME, .lifetime_ms = 3 * PATIENCE_MS - 1);
	sandbox_wait_ms(100);
	assert_int_equal(assert_given(0, SANDBOX_DATA(NAME)), ROUND_TRIP_MS);
	assert_int_equal(sandbox_count(ROUTER(0), COUNT_DETOURS), 0);
}

static void can_be_prefix_is_answered_through_a_detour(void **state __rte_unused)
{
	open_community();
	ASK(2, NAME, .selectors = CAN_BE_PREFIX);
	settle();
	ASK(0, NAME, .selectors = CAN_BE_PREFIX);
	sandbox_wait_ms(100);
	assert_given(0, SANDBOX_DATA(NAME "/latest"));
	assert_int_equal(origin_requests(), 0);
	settle();
	ASK(0, NAME);
	sandbox_wait_ms(100);
	assert_given(0, SANDBOX_DATA(NAME));
	assert_at_rest();
}

static void must_be_fresh_passes_over_a_stale_copy_which_then_gives_way(void **state __rte_unused)
{
	open_community();
	sandbox_store(2, NAME);
	settle();
	ASK(0, NAME, .selectors = MUST_BE_FRESH);
	sandbox_wait_ms(SANDBOX_FRESHNESS_MS);
	assert_given(0, SANDBOX_DATA(NAME));
	assert_int_equal(origin_requests(), 0);
	for (unsigned i = 0; i < 2; i++) {
		settle();
		ASK(0, NAME, .selectors = MUST_BE_FRESH);
		sandbox_wait_ms(100);
		assert_given(0, SANDBOX_DATA(NAME));
		assert_int_equal(origin_requests(), 1);
	}
	assert_int_equal(sandbox_holders(NAME), ROUTER(0));
}

static void an_implicit_digest_is_matched_through_a_detour(void **state __rte_unused)
{
	const struct wire data = SANDBOX_DATA(NAME);

	open_community();
	sandbox_store(2, NAME);
	settle();
	ASK(0, NAME, .digest_of = &data);
	sandbox_wait_ms(100);
	assert_given(0, data);
	assert_int_equal(origin_requests(), 0);
}

static void notes_and_envelopes_count_only_from_a_peer(void **state __rte_unused)
{
	struct notes_writer notes = {0};

	open_community();
	settle();
	note_put_nodes(&notes, NOTE_LEADER_NODE, (uint16_t[]){LEADER}, 1);
	sandbox_send(0, LINKED(INTEREST(NAME), .notes = notes.bytes, .notes_size = notes.size,
	                       .envelope = {ENVELOPE_PROBE, 9, 2, 0}));
	sandbox_send(0, LINKED(DATA(NAME, .salt = 1), .envelope = {ENVELOPE_ANSWER, 9, 0, LEADER}));
	sandbox_send(0, LINKED(DATA("/larder"), .envelope = {ENVELOPE_MESSAGE, 9, 0, LEADER}));
	sandbox_wait_ms(100);
	assert_null(SEEN(PACKET_INTEREST, ENVELOPE_PROBE));
	assert_non_null(SEEN(PACKET_INTEREST, ENVELOPE_ASK, .from = ROUTER(0)));
	assert_given(0, SANDBOX_DATA(NAME));
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DROP_UNSOLICITED), 2);
	assert_at_rest();
}

static void a_peer_cannot_push_data_or_address_it_nowhere(void **state __rte_unused)
{
	SANDBOX("0-1 1-2", .origins = ROUTER(2), .scheme = "mpc", .scenario.workers = workers);
	sandbox_inject(0, 1, LINKED(DATA("/o2/a"), .envelope = {ENVELOPE_OFFER, 9, 1, 0}));
	sandbox_inject(0, 1, LINKED(DATA("/o2/a"), .envelope = {ENVELOPE_ASK, 9, 1, 0}));
	sandbox_inject(0, 1, LINKED(DATA("/o2/a"), .envelope = {ENVELOPE_ANSWER, 9, 1, 0}));
	sandbox_inject(0, 1, LINKED(INTEREST("/o2/a"), .envelope = {ENVELOPE_ASK, 9, 3, 0}));
	sandbox_inject(0, 1, LINKED(INTEREST("/o2/a"), .envelope = {ENVELOPE_ASK, 9, 1, 3}));
	sandbox_inject(0, 1, LINKED(INTEREST("/o2/a"), .envelope = {ENVELOPE_ASK, 0, 2, 0}));
	sandbox_wait_ms(100);
	assert_int_equal(sandbox_holders("/o2/a"), 0);
	assert_int_equal(sandbox_count(ROUTER(1), COUNT_DROP_MALFORMED_LINK), 2);
	assert_int_equal(sandbox_count(ROUTER(1), COUNT_DROP_UNSOLICITED), 1);
	assert_int_equal(sandbox_count(ROUTER(1), COUNT_DROP_NO_PATH), 3);
}

static void envelopes_and_notes_outlast_fragmentation(void **state __rte_unused)
{
	char uri[512];

	snprintf(uri, sizeof(uri), "/o4/%0400d", 1);
	open_community();
	for (unsigned i = 0; i < sandbox.world->network->router_count; i++) {
		const struct lab_router *router = &sandbox.world->routers[i];

		for (const struct end *end = router->ends; end->joins_routers; end++)
			faces_get(&router->node->faces, end->face)->face->mtu = FACE_MIN_MTU;
	}
	sandbox_store(2, uri);
	settle();
	ASK(0, uri);
	sandbox_wait_ms(100);
	assert_given(0, SANDBOX_DATA(uri));
	assert_int_equal(origin_requests(), 0);
	/* The question and the reply, and two links each way to the holder. */
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_REASSEMBLED), 6);
}

#define URI_SIZE 16

/* One that hash-routing gives to the last of three routers. */
static void find_name_held_by_2(char uri[URI_SIZE])
{
	for (unsigned i = 0, holder = 0; holder != 2; i++) {
		snprintf(uri, URI_SIZE, "/o0/%u", i);

		const struct wire name = wire_name(uri);

		holder = scale32((uint32_t)name_stable_hash(as_name(&name)), 3);
	}
}

static void a_delegated_fetch_from_a_far_origin_is_waited_for(void **state __rte_unused)
{
	char uri[URI_SIZE];

	find_name_held_by_2(uri);
	SANDBOX("0-1 1-2", .origins = ROUTER(0), .origin_delay_ms = 300, .scheme = "hash-routing",
	        .scenario.workers = workers);
	ASK(1, uri);
	sandbox_wait_ms(1000);
	assert_int_equal(assert_given(1, SANDBOX_DATA(uri)), 604);
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DETOUR_TIMEOUTS), 0);
	assert_int_equal(origin_requests(), 1);
}

static void a_delegated_fetch_may_pass_through_its_asker(void **state __rte_unused)
{
	char uri[URI_SIZE];

	find_name_held_by_2(uri);
	SANDBOX("0-1 1-2", .origins = ROUTER(0), .scheme = "hash-routing",
	        .scenario.workers = workers);
	ASK(1, uri);
	sandbox_wait_ms(100);
	assert_non_null(SEEN(PACKET_INTEREST, ENVELOPE_DELEGATE, .to = ROUTER(2)));
	assert_int_equal(assert_given(1, SANDBOX_DATA(uri)), 4);
	assert_int_equal(sandbox_holders(uri), ROUTER(2));
	assert_int_equal(origin_requests(), 1);
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DROP_LOOP), 0);
	assert_at_rest();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SANDBOX_TEST(a_leader_that_holds_the_data_replies_with_it),
		SANDBOX_TEST(a_leader_names_the_member_that_holds_the_data),
		SANDBOX_TEST(a_community_that_lacks_the_data_is_searched_once_and_keeps_one_copy),
		SANDBOX_TEST(two_members_that_ask_together_keep_one_copy),
		SANDBOX_TEST(a_lost_question_costs_one_time_out),
		SANDBOX_TEST(a_dead_holder_costs_one_time_out),
		SANDBOX_TEST(an_interest_with_little_time_keeps_to_its_path),
		SANDBOX_TEST(can_be_prefix_is_answered_through_a_detour),
		SANDBOX_TEST(must_be_fresh_passes_over_a_stale_copy_which_then_gives_way),
		SANDBOX_TEST(an_implicit_digest_is_matched_through_a_detour),
		SANDBOX_TEST(notes_and_envelopes_count_only_from_a_peer),
		SANDBOX_TEST(a_peer_cannot_push_data_or_address_it_nowhere),
		SANDBOX_TEST(envelopes_and_notes_outlast_fragmentation),
		SANDBOX_TEST(a_delegated_fetch_from_a_far_origin_is_waited_for),
		SANDBOX_TEST(a_delegated_fetch_may_pass_through_its_asker),
	};
	int failed = 0;

	for (workers = 1; workers <= 4; workers += 3)
		failed += cmocka_run_group_tests(tests, NULL, NULL);
	return failed;
}

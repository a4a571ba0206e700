/* Heartbeats, restarts, the leader's index, and peer messages that must not be believed. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/sandbox.h"

#include "tests/support/check.h"

/* Router 1 leads, and router 0 is next in rank. */
#define LINKS "0-1 1-2 1-3 2-3:2 0-2:2"
#define ROUTERS 4
#define LEADER 1
#define HEARTBEAT_MS 250
#define SILENCE_MS (5 * HEARTBEAT_MS)
/* A heartbeat, a keeper's patience of 500 ms, and a round's rest of 200 ms. */
#define REJOIN_MS 1100
#define HOUR_MS UINT64_C(3600000)

static void open_community(const char *scheme, size_t entries)
{
	SANDBOX(LINKS, .origins = ROUTER(3), .scheme = scheme,
	        .scenario = {.entries = entries, .workers = 2, .heartbeats = true});
	sandbox_wait_ms(500);
	assert_one_leader();
}

static void restart(unsigned router, uint64_t clock_behind_ms)
{
	struct lab_router *restarted = &sandbox.world->routers[router];

	router_stop(restarted);
	restarted->clock_behind_ms = clock_behind_ms;
	assert_true(router_start(restarted));
}

static uint64_t incarnation_of(unsigned router)
{
	return sandbox_node(router)->peers->seal.contacts[router].incarnation;
}

static void assert_whole(void)
{
	for (unsigned i = 0; i < ROUTERS; i++)
		for (unsigned other = 0; other < ROUTERS; other++)
			assert_int_equal(
				sandbox_node(i)->peers->liveness.statements[other].incarnation,
				incarnation_of(other));
	assert_one_leader();
	assert_one_copy_indexed();
}

static void the_next_in_rank_leads_after_five_missed_heartbeats(void **state __rte_unused)
{
	open_community("cpepc tau=0", 10);
	sandbox_store(2, "/o3/a");
	assert_int_equal(sandbox_view(0)->leader, LEADER);
	router_stop(&sandbox.world->routers[LEADER]);
	sandbox_wait_ms(SILENCE_MS - HEARTBEAT_MS);
	assert_int_equal(sandbox_view(0)->leader, LEADER);
	sandbox_wait_ms(HEARTBEAT_MS + 100);
	assert_int_equal(sandbox_view(0)->leader, 0);
	assert_one_leader();
	assert_one_copy_indexed();
}

static void a_restart_rejoins_whatever_the_clock_says(void **state __rte_unused)
{
	for (unsigned router = 0; router < ROUTERS; router++) {
		open_community("cpepc tau=0", 10);
		sandbox_wait_ms(10000);
		sandbox_store((router + 1) % ROUTERS, "/o3/kept");
		/* The first clock gives the very date of the first start. */
		for (unsigned i = 0; i < 4; i++) {
			sandbox_store(router, "/o3/lost");
			sandbox_wait_ms(100);

			const uint64_t behind_ms[] = {sandbox.world->now_ns / NS_PER_MS, 0, HOUR_MS,
			                              HOUR_MS};

			restart(router, behind_ms[i]);
			sandbox_wait_ms(REJOIN_MS);
			assert_whole();
		}
	}
}

static bool is_message(const struct crossing *crossing)
{
	return crossing->packet.link.fields.envelope.kind == ENVELOPE_MESSAGE;
}

/* The last batch is lost, so only the reminder after 100 batches' time can show the gap. */
static void a_stale_index_costs_no_answer_and_heals(void **state __rte_unused)
{
	const struct directory *index;

	open_community("cpepc tau=0", 10);
	index = &sandbox_node(LEADER)->forwarder.directory;
	sandbox_store(0, "/o3/old");
	sandbox_wait_ms(100);
	sandbox.loses = is_message;
	for (unsigned i = 0; sandbox_find(0, "/o3/old"); i++) {
		char uri[16];

		snprintf(uri, sizeof(uri), "/o3/%u", i);
		sandbox_store(0, uri);
	}
	sandbox_wait_ms(100);
	sandbox.loses = NULL;
	assert_int_equal(index->holders[0].listed, 1);
	sandbox_forget();
	ASK(2, "/o3/old");
	sandbox_wait_ms(100);
	assert_non_null(SEEN(PACKET_NACK, ENVELOPE_ANSWER, .from = ROUTER(0)));
	assert_given(2, SANDBOX_DATA("/o3/old"));
	sandbox_wait_ms(2000);
	assert_whole();
}

/* By then the holders' reminders are more than a minute apart. */
static void a_new_leader_asks_until_it_has_every_round(void **state __rte_unused)
{
	open_community("cpepc tau=0", 10);
	sandbox_store(2, "/o3/a");
	sandbox.loses = is_message;
	restart(LEADER, 0);
	sandbox_wait_ms(70000);
	sandbox.loses = NULL;
	sandbox_wait_ms(REJOIN_MS);
	assert_whole();
}

static void a_second_copy_is_dropped(void **state __rte_unused)
{
	open_community("dpccache tau=0", 10);
	sandbox_store(0, "/o3/a");
	sandbox_wait_ms(100);
	sandbox_store(2, "/o3/a");
	sandbox_wait_ms(300);
	assert_int_equal(sandbox_holders("/o3/a"), ROUTER(0));
	assert_whole();
}

/* Of all that a peer message could change. */
static uint64_t digest_of_beliefs(void)
{
	uint64_t digest = 0;

	for (unsigned i = 0; i < ROUTERS; i++) {
		const struct peers *peers = sandbox_node(i)->peers;

		digest = mix64(digest ^ peers->liveness.summary) + sandbox_view(i)->leader;
		for (unsigned other = 0; other < ROUTERS; other++)
			digest = mix64(digest ^ peers->seal.contacts[other].incarnation) +
			         peers->node->forwarder.directory.holders[other].listed;
		digest += peers->notices.round_began_ns;
	}
	return digest;
}

struct recording {
	size_t count;
	struct crossing frames[1024];
};

/* Takes over the heartbeats and the messages that the sandbox has kept. */
static void record(struct recording *recording)
{
	for (size_t i = 0; i < sandbox.crossing_count; i++) {
		struct crossing *crossing = &sandbox.crossings[i];

		if (crossing->packet.link.fields.envelope.kind < ENVELOPE_MESSAGE)
			continue;
		assert_true(recording->count < RTE_DIM(recording->frames));
		recording->frames[recording->count++] = *crossing;
		crossing->frame = NULL;
	}
	sandbox_forget();
}

static void discard(struct recording *recording)
{
	while (recording->count > 0)
		free(recording->frames[--recording->count].frame);
}

/* Each frame comes by every link of its receiver, slowly enough for each to be answered. */
static void assert_changes_nothing(const struct recording *recording, bool is_tampered)
{
	uint64_t digest = digest_of_beliefs();

	for (size_t i = 0; i < recording->count; i++) {
		const struct crossing *old = &recording->frames[i];
		const struct chart_node *to = view_chart(sandbox_view(old->to), old->to);
		struct wire frame = wire_copy(old->frame, old->size);

		/* The last byte of the body. */
		frame.bytes[old->packet.link.payload - old->frame + old->packet.content_at +
		            old->packet.content_size - 1] ^= is_tampered;
		for (unsigned j = 0; j < to->neighbour_count; j++)
			sandbox_inject(to->neighbours[j].node, old->to, frame);
		sandbox_wait_ms(HEARTBEAT_MS / 3);
		assert_int_equal(digest_of_beliefs(), digest);
	}
	assert_whole();
}

/* The recording says that router 0 holds what it no longer does. */
static void open_and_record(struct recording *recording)
{
	open_community("cpepc tau=0 period_s=3600", 10);
	sandbox_store(0, "/o3/a");
	sandbox_wait_ms(100);
	record(recording);
	assert_int_equal(sandbox_node(LEADER)->forwarder.directory.holders[0].listed, 1);
}

static void a_tampered_message_changes_nothing(void **state __rte_unused)
{
	struct recording recording = {0};
	size_t injected = 0;

	open_and_record(&recording);
	assert_changes_nothing(&recording, true);
	for (size_t i = 0; i < recording.count; i++)
		injected += view_chart(sandbox_view(0), recording.frames[i].to)->neighbour_count;
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DROP_PEER_FORGED), injected);
	discard(&recording);
}

static void a_message_under_another_key_changes_nothing(void **state __rte_unused)
{
	static const uint8_t key[NETWORK_KEY_SIZE] = "another";
	static const uint8_t empty_round[] = {0, 0, 0, 9, NOTICES_BEGIN_ROUND, 0, 0};
	const struct message message = {TOPIC_NOTICES, LEADER, empty_round, sizeof(empty_round)};
	struct seal forger;

	open_community("cpepc tau=0", 10);
	sandbox_store(0, "/o3/a");
	sandbox_wait_ms(100);
	seal_init(&forger, sandbox.world->network, 0, key, incarnation_of(0) + 1);

	const struct tlv_writer *frame = seal_close(&forger, &message, incarnation_of(LEADER));
	uint64_t digest = digest_of_beliefs();

	sandbox_inject(0, LEADER, wire_copy(frame->bytes, frame->size));
	seal_free(&forger);
	sandbox_wait_ms(100);
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_DROP_PEER_FORGED), 1);
	assert_int_equal(digest_of_beliefs(), digest);
}

static void a_replay_changes_nothing_even_after_either_end_restarts(void **state __rte_unused)
{
	static const struct {
		unsigned router;
		uint64_t clock_behind_ms;
	} restarts[] = {{0, 0}, {LEADER, 0}, {0, HOUR_MS}, {LEADER, HOUR_MS}};
	struct recording recording = {0};

	open_and_record(&recording);
	assert_changes_nothing(&recording, false);
	assert_true(sandbox_count(ROUTER(LEADER), COUNT_DROP_PEER_REPLAYED) > 0);
	for (size_t i = 0; i < RTE_DIM(restarts); i++) {
		sandbox_forget();
		restart(restarts[i].router, restarts[i].clock_behind_ms);
		sandbox_wait_ms(REJOIN_MS);
		record(&recording);
		assert_changes_nothing(&recording, false);
	}
	discard(&recording);
}

static bool is_for_router_0(const struct crossing *crossing)
{
	return crossing->to == 0;
}

/* A node with no clock starts at about the same date each time, and hears a recording first. */
static void a_replay_cannot_bring_back_an_incarnation(void **state __rte_unused)
{
	open_community("cpepc tau=0", 10);

	const struct crossing *heartbeat = NULL;

	for (size_t i = 0; i < sandbox.crossing_count; i++)
		if (sandbox.crossings[i].to == 0 && !is_message(&sandbox.crossings[i]))
			heartbeat = &sandbox.crossings[i];
	assert_non_null(heartbeat);

	const struct wire old = wire_copy(heartbeat->frame, heartbeat->size);
	unsigned from = heartbeat->from;

	restart(0, HOUR_MS);
	sandbox_wait_ms(REJOIN_MS);

	uint64_t second = incarnation_of(0);

	restart(0, HOUR_MS);
	sandbox.loses = is_for_router_0;
	sandbox_wait_ms(10);

	uint64_t before = incarnation_of(0);

	sandbox.loses = NULL;
	sandbox_inject(from, 0, old);
	sandbox.loses = is_for_router_0;
	sandbox_wait_ms(10);
	sandbox.loses = NULL;
	assert_true(incarnation_of(0) > before);
	assert_int_not_equal(incarnation_of(0), second);
	sandbox_wait_ms(REJOIN_MS);
	assert_whole();
}

/* Router 0 stores 2,000,000 names a second. Returns how many messages it sends meanwhile. */
static uint64_t churn(const char *scheme, size_t entries, unsigned ms)
{
	open_community(scheme, entries);
	sandbox.keeps_frames = false;

	uint64_t before = sandbox_count(ROUTER(0), COUNT_PEER_MESSAGES_OUT);

	for (unsigned i = 1; i <= 2000 * ms; i++) {
		char uri[16];

		snprintf(uri, sizeof(uri), "/o3/%u", i);
		sandbox_store(0, uri);
		if (i % 2000 == 0)
			sandbox_wait_ms(1);
		assert_in_range(sandbox_node(0)->peers->post.bytes, 0, 512 * KIB);
	}
	uint64_t sent = sandbox_count(ROUTER(0), COUNT_PEER_MESSAGES_OUT) - before;

	sandbox_wait_ms(5000);
	assert_at_rest();
	return sent;
}

/* Each store makes two changes, which at 212 a message would need 19 messages a millisecond. */
static void signalling_stays_bounded_as_a_small_store_churns(void **state __rte_unused)
{
	assert_in_range(churn("dpccache tau=0", 10, 25), 1, 19 * 25);
	assert_whole();
}

/* Three keepers would need 57 a millisecond. The pace is 32, after a burst of 64. */
static void signalling_keeps_to_its_pace_and_then_catches_up(void **state __rte_unused)
{
	assert_in_range(churn("rit notice_ms=1", 4000, 25), 20 * 25, 32 * 25 + 64 + 6);
	for (unsigned keeper = 1; keeper < ROUTERS; keeper++)
		assert_int_equal(sandbox_node(keeper)->forwarder.directory.holders[0].listed, 4000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SANDBOX_TEST(the_next_in_rank_leads_after_five_missed_heartbeats),
		SANDBOX_TEST(a_restart_rejoins_whatever_the_clock_says),
		SANDBOX_TEST(a_stale_index_costs_no_answer_and_heals),
		SANDBOX_TEST(a_new_leader_asks_until_it_has_every_round),
		SANDBOX_TEST(a_second_copy_is_dropped),
		SANDBOX_TEST(a_tampered_message_changes_nothing),
		SANDBOX_TEST(a_message_under_another_key_changes_nothing),
		SANDBOX_TEST(a_replay_changes_nothing_even_after_either_end_restarts),
		SANDBOX_TEST(a_replay_cannot_bring_back_an_incarnation),
		SANDBOX_TEST(signalling_stays_bounded_as_a_small_store_churns),
		SANDBOX_TEST(signalling_keeps_to_its_pace_and_then_catches_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

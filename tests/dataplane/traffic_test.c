/*
 * Seeded random traffic, with the workers run in a random order. Every Interest carries its number
 * as its token and its nonce, so that each answer can be held against the Interest that caused it.
 */
#include <stdlib.h>

#include "lookup/uri.h"
#include "tests/dataplane/scene.h"
#include "tests/support/eal.h"

#define INTERESTS 3000
#define NAMES (4 + 16 + 64)
#define FRESHNESS_MS 30
#define LONGEST_DELAY_MS 40
/* Long enough for both hops to answer, one after the other. */
#define AMPLE_LIFETIME_MS 1000

struct asked {
	uint32_t face, name, lifetime_ms;
	uint8_t selectors;
	uint64_t at_ns;
	bool answered, replaced;
};

struct reply {
	TAILQ_ENTRY(reply) order;
	uint32_t face;
	int name; /* -1 for a Nack. */
	uint64_t due_ns;
	struct wire frame;
};

struct traffic {
	struct rig *rig;
	struct random random;
	unsigned loss_percent;
	uint32_t count, data_count, nack_count;
	struct asked asked[INTERESTS];
	char names[NAMES][16]; /* A tree: the children of n are from 4 * n + 4. */
	uint64_t produced_ns[NAMES];
	TAILQ_HEAD(, reply) replies;
};

static uint32_t below(struct traffic *traffic, uint32_t range)
{
	return scale32((uint32_t)random_next(&traffic->random), range);
}

static struct wire data_of(const struct traffic *traffic, int name)
{
	return DATA(traffic->names[name], .freshness_ms = FRESHNESS_MS, .size = 100 * (size_t)name);
}

static int number_of(const struct traffic *traffic, const struct packet *packet)
{
	char *uri = uri_text(hashed_name_view(&packet->name));
	int name = 0;

	while (name < NAMES && strcmp(uri, traffic->names[name]) != 0)
		name++;
	free(uri);
	assert_in_range(name, 0, NAMES - 1);
	return name;
}

static void ask(struct traffic *traffic)
{
	struct asked asked = {.face = CONSUMER + below(traffic, 3),
	                      .name = below(traffic, 1 + below(traffic, NAMES)),
	                      .lifetime_ms = below(traffic, 4) ? AMPLE_LIFETIME_MS
	                                                       : 1 + below(traffic, 30),
	                      .selectors = (uint8_t)below(traffic, 4),
	                      .at_ns = traffic->rig->now_ns};

	/* A face has one record in an entry, and two frames of one instant may pass each other. */
	for (struct asked *old = traffic->asked + traffic->count; old-- > traffic->asked;) {
		if (old->face != asked.face || old->name != asked.name ||
		    old->selectors != asked.selectors)
			continue;
		if (old->at_ns == asked.at_ns)
			return;
		old->replaced = true;
	}
	rig_queue(traffic->rig, asked.face,
	          LINKED(INTEREST(traffic->names[asked.name], .nonce = traffic->count,
	                          .selectors = asked.selectors, .lifetime_ms = asked.lifetime_ms),
	                 .token = (const uint8_t *)&traffic->count,
	                 .token_size = sizeof(uint32_t)));
	traffic->asked[traffic->count++] = asked;
}

static void play_upstream(struct traffic *traffic, const struct sent *interest)
{
	int name = number_of(traffic, &interest->packet);

	assert_in_range(interest->face, NEAR, FAR);
	if (below(traffic, 100) < traffic->loss_percent)
		return;
	while (interest->packet.selectors & CAN_BE_PREFIX && 4 * name + 4 < NAMES &&
	       below(traffic, 3))
		name = 4 * name + 4 + (int)below(traffic, 4);

	struct reply *reply = heap_zeroed(sizeof(*reply));

	reply->face = interest->face;
	reply->name = below(traffic, 3) ? name : -1;
	reply->due_ns = traffic->rig->now_ns + below(traffic, LONGEST_DELAY_MS) * NS_PER_MS;
	reply->frame = reply->name < 0 ? LINKED(interest->frame, .nack_reason = NACK_CONGESTION)
	                               : data_of(traffic, name);
	TAILQ_INSERT_TAIL(&traffic->replies, reply, order);
}

static void check_data(struct traffic *traffic, const struct asked *asked,
                       const struct packet *data)
{
	int name = number_of(traffic, data);
	const struct wire expected = data_of(traffic, name);

	assert_int_equal(data->link.payload_size, expected.size);
	assert_memory_equal(data->link.payload, expected.bytes, expected.size);
	if (asked->selectors & MUST_BE_FRESH)
		assert_true(traffic->rig->now_ns <
		            traffic->produced_ns[name] + FRESHNESS_MS * NS_PER_MS);
	while (asked->selectors & CAN_BE_PREFIX && name > (int)asked->name)
		name = name / 4 - 1;
	assert_int_equal(name, asked->name);
	traffic->data_count++;
}

static void check_answer(struct traffic *traffic, const struct sent *answer)
{
	uint32_t number;

	assert_int_equal(answer->packet.link.fields.token_size, sizeof(number));
	memcpy(&number, answer->packet.link.fields.token, sizeof(number));
	assert_in_range(number, 0, traffic->count - 1);

	struct asked *asked = &traffic->asked[number];

	assert_int_equal(answer->face, asked->face);
	assert_false(asked->answered);
	assert_true(traffic->rig->now_ns < asked->at_ns + asked->lifetime_ms * NS_PER_MS);
	asked->answered = true;
	if (answer->kind == PACKET_DATA) {
		check_data(traffic, asked, &answer->packet);
		return;
	}
	assert_int_equal(answer->kind, PACKET_NACK);
	assert_int_equal(answer->packet.link.fields.nack_reason, NACK_CONGESTION);
	assert_int_equal(answer->packet.nonce, number);
	assert_int_equal(answer->packet.selectors, asked->selectors);
	assert_int_equal(number_of(traffic, &answer->packet), asked->name);
	traffic->nack_count++;
}

static void play_one_ms(struct traffic *traffic)
{
	struct rig *rig = traffic->rig;
	unsigned workers = rig->node->forwarder.worker_count;
	struct reply *reply;
	struct reply *next;

	TAILQ_FOREACH_SAFE(reply, &traffic->replies, order, next) {
		if (reply->due_ns > rig->now_ns)
			continue;
		if (traffic->count < INTERESTS && below(traffic, 2))
			ask(traffic);
		if (reply->name >= 0)
			traffic->produced_ns[reply->name] = rig->now_ns;
		rig_queue(rig, reply->face, reply->frame);
		TAILQ_REMOVE(&traffic->replies, reply, order);
		free(reply);
		rig_step(rig, below(traffic, workers));
	}
	for (unsigned i = below(traffic, 6); i > 0 && traffic->count < INTERESTS; i--)
		ask(traffic);
	for (unsigned i = below(traffic, 8); i > 0; i--)
		rig_step(rig, below(traffic, workers));
	rig_settle(rig);
	for (const struct sent *sent; (sent = rig_read(rig, 0));)
		(sent->kind == PACKET_INTEREST ? play_upstream : check_answer)(traffic, sent);
	rig_wait_ms(rig, 1);
}

/* Returns how many Interests that had time for an answer got none. */
static unsigned play(void **state, const struct rig_plan *plan, unsigned loss_percent)
{
	struct traffic *traffic = heap_zeroed(sizeof(*traffic));
	unsigned unanswered = 0;

	rig_restart(*state, plan);
	traffic->rig = set_scene(state);
	traffic->random.state = plan->seed;
	traffic->loss_percent = loss_percent;
	TAILQ_INIT(&traffic->replies);
	rig_record(traffic->rig, CONSUMER)->face->chains = true;
	for (int n = 0; n < NAMES; n++) {
		char *end = stpcpy(traffic->names[n], n < 4 ? "/a" : traffic->names[n / 4 - 1]);

		end[0] = '/';
		end[1] = (char)('0' + n % 4);
	}
	while (traffic->count < INTERESTS || !TAILQ_EMPTY(&traffic->replies))
		play_one_ms(traffic);
	for (const struct asked *asked = traffic->asked; asked < traffic->asked + INTERESTS;
	     asked++)
		unanswered += !asked->answered && !asked->replaced &&
		              asked->lifetime_ms == AMPLE_LIFETIME_MS;
	assert_true(traffic->data_count > 0 && traffic->nack_count > 0);
	rig_wait_ms(traffic->rig, AMPLE_LIFETIME_MS + 2);
	assert_silent(traffic->rig);
	assert_pending(traffic->rig, 0);
	assert_int_equal(test_buffers_in_use(), 0);
	free(traffic);
	return unanswered;
}

static void with_no_loss_every_interest_gets_the_right_data_or_a_nack(void **state)
{
	for (uint64_t seed = 1; seed <= 6; seed++) {
		const struct rig_plan plan = {.sizes.cache_entries = 16,
		                              .scheme = seed % 2 ? "lce" : "none",
		                              .seed = seed};

		assert_int_equal(play(state, &plan, 0), 0);
	}
}

static void with_loss_and_a_small_pit_no_answer_is_wrong_and_the_rest_expire(void **state)
{
	for (uint64_t seed = 1; seed <= 3; seed++) {
		play(state,
		     &(struct rig_plan){.sizes = {.cache_entries = 8, .pit_entries = 32},
		                        .seed = seed},
		     30);
		assert_true(rig_totals(*state).counts[COUNT_DROP_PIT_FULL] +
		                    rig_totals(*state).counts[COUNT_DROP_PIT_SHARE] >
		            0);
	}
}

/* It ends with a nonce and sequence numbers of the node's own choosing. */
static uint64_t history_of(void **state, uint64_t seed)
{
	struct rig *rig = *state;

	play(state, &(struct rig_plan){.sizes.cache_entries = 16, .scheme = "pepc", .seed = seed},
	     10);
	rig_send(rig, RIG_FACE(rig, .mtu = 1500), BYTES("\x05\x05\x07\x03\x08\x01\x61"));
	rig_send(rig, NEAR, DATA("/a", .size = 2000));
	assert_int_equal(rig_discard(rig), 3);
	return rig->history;
}

static void the_same_seed_gives_the_same_bytes_at_the_same_times(void **state)
{
	uint64_t first = history_of(state, 1);

	assert_int_not_equal(history_of(state, 2), first);
	assert_int_equal(history_of(state, 1), first);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(with_no_loss_every_interest_gets_the_right_data_or_a_nack),
		RIG_TEST(with_loss_and_a_small_pit_no_answer_is_wrong_and_the_rest_expire),
		RIG_TEST(the_same_seed_gives_the_same_bytes_at_the_same_times),
	};

	return RIG_RUN(tests);
}

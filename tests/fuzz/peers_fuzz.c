/* Messages from a router that has the key and says anything at all, in a body or in a header. */
#include <openssl/hmac.h>

#include "tests/fuzz/line.h"
#include "tests/support/check.h"

/*
 * A step's type gives the sender and the receiver, and its value is a topic and a body. With
 * ALTERS_HEADER, the value begins with bytes that are xored into the header before it is signed.
 */
#define PAIRS (LINE_ROUTERS * LINE_ROUTERS)
#define ALTERS_HEADER PAIRS
#define HEADER_SIZE 28

static void alter_header(const struct seal *seal, struct wire *frame, const uint8_t *changes)
{
	uint8_t *signature = frame->bytes + frame->size - DIGEST_SIZE;
	struct packet data;
	struct tlv whole = {0};

	assert_int_equal(packet_parse(&(struct hash_key){0}, frame->bytes, frame->size, &data),
	                 PACKET_DATA);
	tlv_read(data.link.payload, frame->bytes + frame->size, &whole);
	for (size_t i = 0; i < HEADER_SIZE; i++)
		frame->bytes[data.name.bytes - frame->bytes + data.name.size - HEADER_SIZE + i] ^=
			changes[i];
	assert_true(HMAC_Init_ex(seal->mac, NULL, 0, NULL, NULL) &&
	            HMAC_Update(seal->mac, whole.value, signature - 2 - whole.value) &&
	            HMAC_Final(seal->mac, signature, NULL));
}

static void send_message(const struct tlv *step)
{
	unsigned from = step->type % PAIRS / LINE_ROUTERS;
	unsigned to = step->type % LINE_ROUTERS;
	size_t skipped = step->type & ALTERS_HEADER ? HEADER_SIZE : 0;
	struct seal *seal = &sandbox_node(from)->peers->seal;

	if (from == to || step->length <= skipped || step->length > SEAL_MAX_BODY)
		return;
	const struct message message = {step->value[skipped], to, step->value + skipped + 1,
	                                step->length - skipped - 1};
	const struct tlv_writer *sealed =
		seal_close(seal, &message, sandbox_node(to)->peers->seal.contacts[to].incarnation);
	struct wire frame = wire_copy(sealed->bytes, sealed->size);

	if (skipped > 0)
		alter_header(seal, &frame, step->value);
	sandbox_inject(from < to ? to - 1 : to + 1, to, frame);
}

void fuzz_one(struct name input)
{
	line_play(input, true, send_message);
	for (unsigned router = 0; router < LINE_ROUTERS; router++) {
		assert_in_range(sandbox_view(router)->leader, 0, LINE_ROUTERS - 1);
		/* Whatever it was told, a router signs properly. */
		assert_int_equal(sandbox_count(ROUTER(router), COUNT_DROP_PEER_FORGED), 0);
		ASK(router, "/o3/1");
	}
	sandbox_wait_ms(50);
	line_close();
}

static void put_message(struct tlv_writer *seed, unsigned type, uint8_t topic, struct name body)
{
	static const uint8_t no_changes[HEADER_SIZE];
	size_t start = seed->size;

	tlv_write_bytes(seed, no_changes, type & ALTERS_HEADER ? HEADER_SIZE : 0);
	tlv_write_bytes(seed, &topic, 1);
	tlv_write_bytes(seed, body.bytes, body.size);
	tlv_wrap(seed, start, STEP_OWN + type);
}

/* A planner waits for thousands of requests. Router 0 has had 3,000, for two runs of router 3's. */
static void put_demand(struct tlv_writer *seed)
{
	static const uint8_t report[] = "\1\0\4\xfd\x0b\xb8\1"
					"key1\7\xfd\x07\xd0\1"
					"key2\7\xfd\x03\xe8\2";
	const struct name body = {report, sizeof(report) - 1};

	put_message(seed, 1 * LINE_ROUTERS + 2, TOPIC_MERGED_DEMAND, body);
	put_message(seed, 2 * LINE_ROUTERS + 1, TOPIC_MERGED_DEMAND, body);
	PUT_STEP(seed, STEP_WAIT, 250);
	put_message(seed, 0 * LINE_ROUTERS + 1, TOPIC_PLAN_VERSION, (struct name){report, 6});
}

/* One seed for each topic that the scheme's routers use, with their first message of it. */
static void sow_scheme(size_t scheme, uint32_t *topics_seen)
{
	struct tlv_writer seed = {0};
	uint32_t topics = *topics_seen & 1U << TOPIC_HEARTBEAT;

	line_put_start(&seed, scheme);
	put_demand(&seed);
	for (unsigned i = 0; i < 6; i++) {
		PUT_STEP(&seed, STEP_ASK, i, 0, 15);
		PUT_STEP(&seed, STEP_WAIT, 250);
	}
	line_play(written_name(&seed), true, send_message);
	seed.size = 0;
	for (size_t i = 0; i < sandbox.crossing_count; i++) {
		const struct packet *data = &sandbox.crossings[i].packet;
		const struct envelope *envelope = &data->link.fields.envelope;

		if (envelope->kind < ENVELOPE_MESSAGE || data->content_size == 0)
			continue;
		uint8_t topic = data->name.bytes[data->name.size - HEADER_SIZE + 1];
		const struct name body = {data->link.payload + data->content_at,
		                          data->content_size};

		if (topics >> topic & 1 || (topic == TOPIC_HEARTBEAT && body.size <= 8))
			continue;
		topics |= 1U << topic;
		line_put_start(&seed, scheme);
		if (topic >= TOPIC_DEMAND)
			put_demand(&seed);
		put_message(&seed, envelope->from * LINE_ROUTERS + envelope->to, topic, body);
		if (!(*topics_seen >> topic & 1))
			put_message(&seed,
			            ALTERS_HEADER + envelope->from * LINE_ROUTERS + envelope->to,
			            topic, body);
		sow(&seed);
	}
	*topics_seen |= topics;
	tlv_writer_free(&seed);
	line_close();
}

void fuzz_seeds(void)
{
	uint32_t topics_seen = 0;

	for (size_t scheme = 0; schemes[scheme]; scheme++)
		sow_scheme(scheme, &topics_seen);
}

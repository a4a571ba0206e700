/* The test vectors and the encodings of docs/protocol.md. The vectors were made from its text. */
#include <math.h>

#include "tests/support/samples.h"
#include "tests/support/sandbox.h"

static void the_stable_hash_has_its_vectors(void **state __rte_unused)
{
	static const struct {
		const char *uri;
		uint64_t hash;
	} vectors[] = {{"/", 0x28fe09f9d2b6a28a},
	               {"/a", 0x4ffab740fb4eb48f},
	               {"/0123456789abcd", 0xd7757df81d30ac47},
	               {"/0123456789abcde", 0x93a92f85e5330aac},
	               {"/video/1.mpg/seg=7", 0x795a15120301a48c},
	               {"/example/a-longer-name/of/three-blocks", 0x9d6fc14ea5e5c733}};

	for (size_t i = 0; i < RTE_DIM(vectors); i++)
		assert_int_equal(name_stable_hash(sample_name("%s", vectors[i].uri)),
		                 vectors[i].hash);
	assert_int_equal(popularity_key(vectors[1].hash), 0x4ffab740);
	assert_int_equal(directory_key(vectors[1].hash), 0x27fd5ba07da7);
}

static void the_digests_have_their_vectors(void **state __rte_unused)
{
	SANDBOX("0-1", .origins = ROUTER(1), .scheme = "mpc", .scenario.heartbeats = true);
	sandbox_wait_ms(100);

	const struct statement *statement = &sandbox_node(0)->peers->liveness.statements[1];

	assert_int_equal(sandbox.world->network->digest, 0x317c4ff802281fa1);
	assert_int_equal(statement->charter, 0x703ce1c5);
	assert_int_equal(statement->verdict, 0x2974aeeb);
}

/* Node 0 in its incarnation 5, and node 1 in its incarnation 9. */
static struct seal seals[2];

static void start_node(unsigned node, uint64_t network_digest, uint64_t incarnation)
{
	const struct network network = {.router_count = 3, .digest = network_digest};
	uint8_t key[NETWORK_KEY_SIZE];

	for (size_t i = 0; i < sizeof(key); i++)
		key[i] = i;
	seal_free(&seals[node]);
	seal_init(&seals[node], &network, node, key, incarnation);
}

static int start_nodes(void **state __rte_unused)
{
	start_node(0, 0x02281fa1, 5);
	start_node(1, 0x02281fa1, 9);
	return 0;
}

static int stop_nodes(void **state __rte_unused)
{
	seal_free(&seals[0]);
	seal_free(&seals[1]);
	memset(seals, 0, sizeof(seals));
	return 0;
}

#define SEAL_TEST(test) cmocka_unit_test_setup_teardown(test, start_nodes, stop_nodes)

static struct wire sealed_for(unsigned node)
{
	const struct name body = sample_hex("0123456789ab");
	const struct tlv_writer *frame = seal_close(
		&seals[0], &(struct message){TOPIC_RECOUNT, node, body.bytes, body.size}, 9);

	return wire_copy(frame->bytes, frame->size);
}

static enum seal_verdict verdict_on(const struct wire *frame)
{
	struct postmark postmark;
	struct message message;
	struct packet data;

	return packet_parse(&sample_key, frame->bytes, frame->size, &data) == PACKET_DATA
	               ? seal_open(&seals[1], &data, &message, &postmark)
	               : SEAL_FORGED;
}

static void a_message_has_its_vector(void **state __rte_unused)
{
	const struct wire frame = sealed_for(1);

	assert_same_bytes(as_name(&frame),
	                  sample_hex("6471 fd037006 058000010000 5065 0663"
	                             "0726 08066c6172646572 081c 01 03 0000 0001 02281fa1"
	                             "000000000005 000000000009 000000000001"
	                             "1506 0123456789ab 160f 1b0104 1c0a070808066c6172646572"
	                             "1720 e34890d537225c3602638b20abb01e1d"
	                             "774a08fed92343deac11b1f6907a4762"));
	assert_int_equal(verdict_on(&frame), SEAL_GOOD);
}

static void no_bit_of_the_data_can_be_changed(void **state __rte_unused)
{
	const size_t link_header = 14;
	struct wire frame = sealed_for(1);

	for (size_t bit = 8 * link_header; bit < 8 * frame.size; bit++) {
		frame.bytes[bit / 8] ^= 1 << bit % 8;
		assert_int_equal(verdict_on(&frame), SEAL_FORGED);
		frame.bytes[bit / 8] ^= 1 << bit % 8;
	}
	assert_int_equal(verdict_on(&frame), SEAL_GOOD);
}

static void a_message_is_good_once_and_may_come_63_places_late(void **state __rte_unused)
{
	const struct wire first = sealed_for(1);
	const struct wire second = sealed_for(1);
	struct wire last;

	for (unsigned sequence = 3; sequence <= 65; sequence++)
		last = sealed_for(1);
	assert_int_equal(verdict_on(&last), SEAL_GOOD);
	assert_int_equal(verdict_on(&last), SEAL_REPLAYED);
	assert_int_equal(verdict_on(&first), SEAL_REPLAYED);
	assert_int_equal(verdict_on(&second), SEAL_GOOD);
	assert_int_equal(verdict_on(&second), SEAL_REPLAYED);
}

static void
a_message_is_for_one_node_of_one_network_until_either_end_restarts(void **state __rte_unused)
{
	const struct wire withheld = sealed_for(1);
	struct wire frame = sealed_for(2);

	assert_int_equal(verdict_on(&frame), SEAL_REPLAYED);
	start_node(0, 0x02281fa1, 6);
	frame = sealed_for(1);
	assert_int_equal(verdict_on(&frame), SEAL_GOOD);
	assert_int_equal(verdict_on(&withheld), SEAL_REPLAYED);
	start_node(1, 0x02281fa1, 10);
	assert_int_equal(verdict_on(&frame), SEAL_STRANGER);
	start_node(1, 0x02281fa2, 9);
	assert_int_equal(verdict_on(&frame), SEAL_FOREIGN);
}

static struct lp_fields fields_of(struct name frame)
{
	struct packet packet;

	assert_int_equal(packet_parse(&sample_key, frame.bytes, frame.size, &packet),
	                 PACKET_INTEREST);
	return packet.link.fields;
}

#define FRAGMENT "500d 050b 0703080161 0a0400000000"

static void an_envelope_and_notes_are_ignorable_header_fields(void **state __rte_unused)
{
	const struct name expected =
		sample_hex("6434 fd037006 018001020003 fd037404 00070100 fd038002 0123"
	                   "fd03a404 3fc00000 fd03ac01 00" FRAGMENT);
	struct notes_writer writer = {0};
	uint16_t nodes[4];

	note_put_nodes(&writer, NOTE_LEADER_NODE, (uint16_t[]){7, 256}, 2);
	note_put_number(&writer, NOTE_CACHE_LOCATION, 0x123);
	note_put_real(&writer, NOTE_RATE, 1.5F);
	note_put_real(&writer, NOTE_PAC, 0);

	const struct wire frame =
		LINKED(INTEREST("/a"), .notes = writer.bytes, .notes_size = writer.size,
	               .envelope = {ENVELOPE_ASK, 128, 0x102, 3});
	const struct lp_fields fields = fields_of(as_name(&frame));

	assert_same_bytes(as_name(&frame), expected);
	assert_memory_equal(&fields.envelope, (&(struct envelope){ENVELOPE_ASK, 128, 0x102, 3}),
	                    sizeof(struct envelope));
	assert_int_equal(note_nodes(lp_notes(&fields), NOTE_LEADER_NODE, 257, nodes, 4), 2);
	assert_int_equal(nodes[1], 256);
	assert_int_equal(note_nodes(lp_notes(&fields), NOTE_LEADER_NODE, 256, nodes, 4), 1);
	assert_int_equal(note_nodes(lp_notes(&fields), NOTE_LEADER_NODE, 257, nodes, 1), 1);
	assert_int_equal(note_number(lp_notes(&fields), NOTE_CACHE_LOCATION, 0), 0x123);
	assert_int_equal(note_number(lp_notes(&fields), NOTE_HOLDER, 99), 99);
	assert_true(note_real(lp_notes(&fields), NOTE_RATE) == 1.5F);
}

static void a_strange_envelope_or_note_is_passed_over(void **state __rte_unused)
{
	static const float strange[] = {-1, NAN, INFINITY};
	const struct lp_fields odd = fields_of(sample_hex("6416 fd037c03 010203" FRAGMENT));

	assert_int_equal(note_number(lp_notes(&odd), NOTE_HOLDER, 99), 99);
	assert_int_equal(fields_of(sample_hex("6418 fd037005 0180000100" FRAGMENT)).envelope.kind,
	                 0);
	assert_int_equal(
		fields_of(sample_hex("6419 fd037006 f080000100 00" FRAGMENT)).envelope.kind, 0);
	for (size_t i = 0; i < RTE_DIM(strange); i++) {
		struct notes_writer writer = {0};

		note_put_real(&writer, NOTE_RATE, strange[i]);
		assert_true(note_real((struct notes){writer.bytes, writer.size}, NOTE_RATE) == 0);
	}
}

static void notes_have_at_most_120_bytes(void **state __rte_unused)
{
	static const uint16_t nodes[58];
	struct notes_writer writer = {0};

	note_put_nodes(&writer, NOTE_VISITED_NODES, nodes, RTE_DIM(nodes));
	note_put_number(&writer, NOTE_CACHE_FLAG, 1);
	assert_int_equal(writer.size, 120);
	assert_int_equal(fields_of(sample_hex("6487 fd038474 00*116 " FRAGMENT)).notes_size, 120);
	assert_int_equal(
		fields_of(sample_hex("648c fd038474 00*116 fd038c0101" FRAGMENT)).notes_size, 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_stable_hash_has_its_vectors),
		SANDBOX_TEST(the_digests_have_their_vectors),
		SEAL_TEST(a_message_has_its_vector),
		SEAL_TEST(no_bit_of_the_data_can_be_changed),
		SEAL_TEST(a_message_is_good_once_and_may_come_63_places_late),
		SEAL_TEST(a_message_is_for_one_node_of_one_network_until_either_end_restarts),
		cmocka_unit_test(an_envelope_and_notes_are_ignorable_header_fields),
		cmocka_unit_test(a_strange_envelope_or_note_is_passed_over),
		cmocka_unit_test(notes_have_at_most_120_bytes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

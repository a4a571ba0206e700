/* One frame: NDNLPv2's header, notes, and the Interest or Data, against a plain second reading. */
#include <math.h>
#include <stdlib.h>

#include "control/tools/object.h"
#include "tests/fuzz/frames.h"
#include "tests/fuzz/grammar.h"
#include "tests/support/check.h"

static const struct hash_key key = {UINT64_C(0x243f6a8885a308d3), UINT64_C(0x13198a2e03707344)};

/* The hash follows from the key's bytes alone, wherever they lie and whatever comes after. */
static void check_name(const struct hashed_name *parsed)
{
	const struct name name = hashed_name_view(parsed);
	uint8_t *copy = copy_with_slack(hashed_name_key(parsed), 0xff);
	struct hashed_name alone;

	assert_true(name_is_valid(name));
	assert_int_equal(parsed->depth, name_depth(name));
	assert_uri_reads_back(name);
	assert_true(name_hash(&key, (struct name){copy, parsed->key_size}, &alone));
	assert_int_equal(alone.depth, parsed->depth - hashed_name_has_digest(parsed));
	assert_true(hashed_name_has_digest(&alone) || alone.key_hash == parsed->key_hash);
	free(copy);
}

static uint64_t number_or(const struct tlv *element, uint64_t most, uint64_t otherwise)
{
	return element->type ? RTE_MIN(tlv_get_big_endian(element->value, element->length), most)
	                     : otherwise;
}

static size_t offset_or_0(const struct packet *packet, const struct tlv *element)
{
	return element->type ? element->value - packet->link.payload : 0;
}

static void check_interest(const struct packet *packet, const struct elements *expected)
{
	const struct tlv *of = expected->by_type;
	const uint8_t *cursor = NULL;
	struct name hint;

	assert_int_equal(packet->nonce_at, offset_or_0(packet, &of[TLV_NONCE]));
	assert_true(!packet->nonce_at || memcmp(&packet->nonce, of[TLV_NONCE].value, 4) == 0);
	assert_int_equal(packet->hop_limit_at, offset_or_0(packet, &of[TLV_HOP_LIMIT]));
	assert_int_equal(packet->lifetime_ms,
	                 number_or(&of[TLV_INTEREST_LIFETIME], INTEREST_MAX_LIFETIME_MS,
	                           INTEREST_DEFAULT_LIFETIME_MS));
	assert_int_equal(packet->selectors,
	                 (of[TLV_CAN_BE_PREFIX].type ? CAN_BE_PREFIX : 0) |
	                         (of[TLV_MUST_BE_FRESH].type ? MUST_BE_FRESH : 0));
	assert_int_equal(packet->hint_end, offset_or_0(packet, &of[TLV_FORWARDING_HINT]) +
	                                           of[TLV_FORWARDING_HINT].length);
	assert_true(packet->nonce_at || packet->nonce_place <= packet->link.payload_size);
	while (packet_next_hint(packet, &cursor, &hint))
		assert_uri_reads_back(hint);
}

static void check_data(const struct packet *packet, const struct elements *expected)
{
	const struct tlv *of = expected->by_type;

	assert_int_equal(packet->content_at, offset_or_0(packet, &of[TLV_CONTENT]));
	assert_int_equal(packet->content_size, of[TLV_CONTENT].length);
	assert_int_equal(packet->final_block_at, offset_or_0(packet, &of[TLV_FINAL_BLOCK_ID]));
	assert_int_equal(packet->final_block_size, of[TLV_FINAL_BLOCK_ID].length);
	assert_int_equal(packet->content_type, number_or(&of[TLV_CONTENT_TYPE], UINT32_MAX, 0));
	assert_int_equal(packet->freshness_ms,
	                 number_or(&of[TLV_FRESHNESS_PERIOD], DATA_MAX_FRESHNESS_MS, 0));
	assert_true(object_check_signature(packet) != SIGNATURE_GOOD ||
	            of[TLV_SIGNATURE_VALUE].length == DIGEST_SIZE);
}

static void check_notes(struct notes notes)
{
	uint16_t nodes[4];

	assert_in_range(notes.size, 0, NOTES_MAX_SIZE);
	for (unsigned type = FIRST_NOTE; notes.size > 0 && type <= NOTE_PAC; type += 4) {
		unsigned count = note_nodes(notes, type, 100, nodes, RTE_DIM(nodes));

		assert_true(isfinite(note_real(notes, type)) && note_real(notes, type) >= 0);
		assert_in_range(count, 0, RTE_DIM(nodes));
		while (count > 0)
			assert_in_range(nodes[--count], 0, 99);
	}
}

static size_t write_frame(uint8_t *at, const struct lp_frame *link)
{
	size_t size = lp_put_header(at, &link->fields, link->piece.count > 1 ? &link->piece : NULL,
	                            link->payload_size);

	assert_in_range(size, 1, LP_MAX_HEADER);
	memcpy(at + size, link->payload, link->payload_size);
	return size + link->payload_size;
}

/* The header, written anew, reads as it did. */
static void check_link(const struct lp_frame *link, enum packet_kind kind)
{
	static uint8_t frame[LP_MAX_HEADER + FRAME_MAX_SIZE + TLV_SLACK];
	size_t size = write_frame(frame, link);
	const struct lp_fields *given = &link->fields;
	struct packet again;
	const struct lp_fields *read = &again.link.fields;

	check_notes(lp_notes(given));
	if (size > FRAME_MAX_SIZE)
		return;
	assert_int_equal(packet_parse(&key, frame, size, &again), kind);
	assert_same((struct name){read->token, read->token_size},
	            (struct name){given->token, given->token_size});
	assert_same((struct name){read->notes, read->notes_size},
	            (struct name){given->notes, given->notes_size});
	assert_true(read->incoming_face == given->incoming_face &&
	            read->next_hop_face == given->next_hop_face &&
	            read->nack_reason == given->nack_reason && read->no_cache == given->no_cache &&
	            read->congestion_mark == given->congestion_mark);
	assert_true(!given->envelope.kind ||
	            memcmp(&read->envelope, &given->envelope, sizeof(read->envelope)) == 0);
	assert_true(link->piece.index < link->piece.count);
	assert_true(kind != PACKET_PIECE || (again.link.piece.sequence == link->piece.sequence &&
	                                     again.link.piece.index == link->piece.index &&
	                                     again.link.piece.count == link->piece.count));
}

static void check_packet(const struct packet *packet, enum packet_kind kind)
{
	struct elements expected;
	enum packet_kind expected_kind = grammar_read(
		(struct name){packet->link.payload, packet->link.payload_size}, &expected);

	assert_int_equal(kind == PACKET_NACK ? PACKET_INTEREST : kind, expected_kind);
	if (kind == PACKET_BAD)
		return;
	assert_same(
		hashed_name_view(&packet->name),
		(struct name){expected.by_type[TLV_NAME].value, expected.by_type[TLV_NAME].length});
	check_name(&packet->name);
	(kind == PACKET_DATA ? check_data : check_interest)(packet, &expected);
}

void fuzz_one(struct name input)
{
	uint8_t *frame = copy_with_slack(input, 0x08);
	struct packet packet;
	struct elements unused;
	size_t size = 0;

	/* A member that the parser leaves alone then shows. */
	memset(&packet, 0xa5, sizeof(packet));

	enum packet_kind kind = packet_parse(&key, frame, input.size, &packet);
	enum frame_extent extent = frame_measure(input.bytes, input.size, &size);

	if (kind <= PACKET_IDLE) {
		assert_true(extent == FRAME_WHOLE && size == input.size);
		assert_int_equal(frame_measure(input.bytes, input.size - 1, &size), FRAME_PARTIAL);
	} else {
		assert_int_equal(grammar_read((struct name){frame, input.size}, &unused),
		                 PACKET_BAD);
	}
	if (kind <= PACKET_PIECE)
		check_link(&packet.link, kind);
	if (kind <= PACKET_NACK || kind == PACKET_BAD)
		check_packet(&packet, kind);
	free(frame);
}

void fuzz_seeds(void)
{
	struct tlv_writer seed = {0};
	struct wire frame;

	for (size_t i = 0; sample_frame(i, &frame); i++) {
		tlv_write_bytes(&seed, frame.bytes, frame.size);
		sow(&seed);
	}
}

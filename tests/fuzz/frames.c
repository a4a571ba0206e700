#include "tests/fuzz/frames.h"

#define DEEP "/o3/1/2/3/4/5/6/7/8/9/a/b/c/d/e/f/g/h/i/j/k/l/m/n/o/p/q/r/s/t/u/v/w"
#define DIGEST "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef"

struct wire piece_of(struct wire frame, uint16_t index, uint64_t first_sequence)
{
	const struct lp_piece place = {first_sequence + index, index, 2};
	struct wire piece = {0};
	struct packet whole;

	packet_parse(&(struct hash_key){0}, frame.bytes, frame.size, &whole);

	size_t half = whole.link.payload_size / 2;
	size_t size = index == 0 ? half : whole.link.payload_size - half;

	piece.size =
		lp_put_header(piece.bytes, index == 0 ? &whole.link.fields : &(struct lp_fields){0},
	                      &place, size);
	memcpy(piece.bytes + piece.size, whole.link.payload + index * half, size);
	piece.size += size;
	return piece;
}

static struct wire with_notes(struct wire packet)
{
	struct notes_writer notes = {0};

	note_put_nodes(&notes, NOTE_LEADER_NODE, (const uint16_t[]){1, 2}, 2);
	note_put_number(&notes, NOTE_SEARCH, 1);
	note_put_real(&notes, NOTE_PAC, 0.5F);
	return LINKED(packet, .envelope = {ENVELOPE_ASK, ENVELOPE_HOPS, 1, 0}, .notes = notes.bytes,
	              .notes_size = notes.size);
}

static struct wire last_segment(void)
{
	const struct wire name = wire_name("/o3/v=1/seg=300");
	const struct wire last = wire_name("/seg=300");
	struct tlv_writer out = {0};

	build_data(&out, &(struct data_plan){.name = as_name(&name),
	                                     .content_type = 3,
	                                     .final_block = as_name(&last)});
	return wire_take(&out);
}

bool sample_frame(size_t index, struct wire *frame)
{
	const struct wire interest = INTEREST("/o3/a", .nonce = 1);
	const struct wire data = DATA("/o3/a", .freshness_ms = 1000);
	const struct wire frames[] = {
		interest,
		data,
		INTEREST("/o3", .selectors = CAN_BE_PREFIX | MUST_BE_FRESH, .lifetime_ms = 300,
	                 .hop_limit = 2, .hint = "/o3/hint"),
		INTEREST("/o3/a", .digest_of = &data),
		INTEREST("/o3/a-component-of-several-words/params-sha256=" DIGEST),
		INTEREST(DEEP "/" DIGEST DIGEST DIGEST, .selectors = CAN_BE_PREFIX),
		BYTES("\x05\x06\x07\x04\x08\x02o3"),
		BYTES("\x64\x00"),
		last_segment(),
		DATA("/o3/a", .size = PACKET_MAX_SIZE),
		LINKED(interest, .nack_reason = NACK_CONGESTION),
		LINKED(interest, .token = (const uint8_t *)"token", .token_size = 5,
	               .next_hop_face = 256),
		LINKED(data, .no_cache = true, .incoming_face = 1, .congestion_mark = 1),
		with_notes(interest),
		piece_of(interest, 1, 7),
	};

	if (index < RTE_DIM(frames))
		*frame = frames[index];
	return index < RTE_DIM(frames);
}

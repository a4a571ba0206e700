#include "dataplane/wire/lp.h"

#define CACHE_POLICY_NO_CACHE 1
#define ENVELOPE_SIZE 6

static bool is_ignorable(uint32_t type)
{
	return type >= 800 && type <= 959 && type % 4 == 0;
}

static bool read_count(const struct tlv *field, uint16_t *count)
{
	uint64_t number;

	if (!tlv_integer(field, &number) || number > LP_MAX_FRAGMENTS)
		return false;
	*count = (uint16_t)number;
	return true;
}

static bool read_face(const struct tlv *field, uint32_t *face)
{
	uint64_t number;

	if (!tlv_integer(field, &number))
		return false;
	*face = number == 0 || number > UINT32_MAX ? UINT32_MAX : (uint32_t)number;
	return true;
}

static bool read_nack(const struct tlv *field, uint8_t *reason)
{
	struct tlv inner;
	uint64_t number;

	*reason = NACK_UNSPECIFIED;
	if (field->length == 0)
		return true;
	if (!tlv_read(field->value, tlv_end(field), &inner))
		return false;
	if (inner.type != LP_NACK_REASON)
		return true;
	if (!tlv_integer(&inner, &number))
		return false;
	if (number == NACK_CONGESTION || number == NACK_DUPLICATE || number == NACK_NO_ROUTE)
		*reason = (uint8_t)number;
	return true;
}

/* Another forwarder may use the type for something else, so a strange value is no fault. */
static void read_envelope(const struct tlv *field, struct envelope *envelope)
{
	const uint8_t *at = field->value;

	if (field->length == ENVELOPE_SIZE && at[0] < ENVELOPE_KINDS)
		*envelope = (struct envelope){at[0], at[1], tlv_get_big_endian(at + 2, 2),
		                              tlv_get_big_endian(at + 4, 2)};
}

static bool read_field(const struct tlv *field, struct lp_frame *frame)
{
	struct lp_fields *fields = &frame->fields;
	struct tlv inner;
	uint64_t number = 0;

	switch (field->type) {
	case LP_SEQUENCE:
		return field->length == 8 && tlv_integer(field, &frame->piece.sequence);
	case LP_FRAG_INDEX:
		return read_count(field, &frame->piece.index);
	case LP_FRAG_COUNT:
		return read_count(field, &frame->piece.count);
	case LP_PIT_TOKEN:
		fields->token = field->value;
		fields->token_size = (uint8_t)field->length;
		return field->length >= 1 && field->length <= PIT_TOKEN_MAX;
	case LP_NACK:
		return read_nack(field, &fields->nack_reason);
	case LP_INCOMING_FACE_ID:
		return read_face(field, &fields->incoming_face);
	case LP_NEXT_HOP_FACE_ID:
		return read_face(field, &fields->next_hop_face);
	case LP_CACHE_POLICY:
		fields->no_cache = true;
		return tlv_find(field, LP_CACHE_POLICY_TYPE, &inner) &&
		       tlv_integer(&inner, &number) && number == CACHE_POLICY_NO_CACHE;
	case LP_CONGESTION_MARK:
		if (!tlv_integer(field, &number))
			return false;
		fields->congestion_mark = number > UINT8_MAX ? UINT8_MAX : (uint8_t)number;
		return true;
	case LP_ENVELOPE:
		read_envelope(field, &fields->envelope);
		return true;
	default:
		return is_ignorable(field->type);
	}
}

/* Notes are the last of the fields, so they lie together. */
static void note_extent(struct lp_fields *fields, const uint8_t *start, const uint8_t *end)
{
	fields->notes = fields->notes ? fields->notes : start;
	fields->notes_size = end - fields->notes <= NOTES_MAX_SIZE ? end - fields->notes : 0;
}

bool lp_parse(const struct tlv *packet, struct lp_frame *frame)
{
	const uint8_t *end = tlv_end(packet);
	bool has_sequence = false;
	uint32_t last_type = 0;

	*frame = (struct lp_frame){.piece.count = 1};
	for (const uint8_t *at = packet->value; at < end;) {
		const uint8_t *start = at;
		struct tlv field;

		at = tlv_read(at, end, &field);
		if (!at)
			return false;
		if (field.type == LP_FRAGMENT) {
			frame->payload = field.value;
			frame->payload_size = field.length;
			return at == end && frame->piece.index < frame->piece.count &&
			       (frame->piece.count == 1 || has_sequence);
		}
		/* Fields ascend by type. Only those unknown here, such as Ack, may repeat. */
		if (field.type < last_type ||
		    (field.type == last_type && field.type <= LP_CONGESTION_MARK) ||
		    !read_field(&field, frame))
			return false;
		has_sequence |= field.type == LP_SEQUENCE;
		last_type = field.type;
		if (field.type >= FIRST_NOTE)
			note_extent(&frame->fields, start, at);
	}
	return true;
}

static uint8_t *put_nested_integer(uint8_t *at, uint32_t outer, uint32_t inner, uint8_t number)
{
	return tlv_put_integer(tlv_put_header(at, outer, tlv_size(inner, 1)), inner, number);
}

static uint8_t *put_fields(uint8_t *at, const struct lp_fields *fields)
{
	if (fields->token_size)
		at = tlv_put(at, LP_PIT_TOKEN, fields->token, fields->token_size);
	if (fields->nack_reason == NACK_UNSPECIFIED)
		at = tlv_put_header(at, LP_NACK, 0);
	else if (fields->nack_reason)
		at = put_nested_integer(at, LP_NACK, LP_NACK_REASON, fields->nack_reason);
	if (fields->incoming_face)
		at = tlv_put_integer(at, LP_INCOMING_FACE_ID, fields->incoming_face);
	if (fields->next_hop_face)
		at = tlv_put_integer(at, LP_NEXT_HOP_FACE_ID, fields->next_hop_face);
	if (fields->no_cache)
		at = put_nested_integer(at, LP_CACHE_POLICY, LP_CACHE_POLICY_TYPE,
		                        CACHE_POLICY_NO_CACHE);
	if (fields->congestion_mark)
		at = tlv_put_integer(at, LP_CONGESTION_MARK, fields->congestion_mark);
	if (fields->envelope.kind) {
		at = tlv_put_header(at, LP_ENVELOPE, ENVELOPE_SIZE);
		*at++ = fields->envelope.kind;
		*at++ = fields->envelope.hops_left;
		at = tlv_put_big_endian(at, fields->envelope.to, 2);
		at = tlv_put_big_endian(at, fields->envelope.from, 2);
	}
	return fields->notes_size ? mempcpy(at, fields->notes, fields->notes_size) : at;
}

size_t lp_put_header(uint8_t *at, const struct lp_fields *fields, const struct lp_piece *piece,
                     size_t payload_size)
{
	uint8_t inner[LP_MAX_HEADER];
	uint8_t *end = inner;

	if (piece) {
		end = tlv_put_big_endian(tlv_put_header(end, LP_SEQUENCE, 8), piece->sequence, 8);
		end = tlv_put_integer(end, LP_FRAG_INDEX, piece->index);
		end = tlv_put_integer(end, LP_FRAG_COUNT, piece->count);
	}
	end = tlv_put_header(put_fields(end, fields), LP_FRAGMENT, payload_size);

	size_t inner_size = end - inner;
	uint8_t *value = tlv_put_header(at, LP_PACKET, inner_size + payload_size);

	memcpy(value, inner, inner_size);
	return value - at + inner_size;
}

enum frame_extent frame_measure(const uint8_t *at, size_t available, size_t *size)
{
	struct tlv frame;

	if (!tlv_read_header(at, at + available, &frame))
		return available < TLV_MAX_HEADER ? FRAME_PARTIAL : FRAME_GARBAGE;
	*size = (size_t)(frame.value - at) + frame.length;
	if (*size > FRAME_MAX_SIZE)
		return FRAME_GARBAGE;
	return *size <= available ? FRAME_WHOLE : FRAME_PARTIAL;
}

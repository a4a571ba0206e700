#include "dataplane/wire/packet.h"

#include <openssl/sha.h>

void packet_digest(const uint8_t *bytes, size_t size, uint8_t digest[DIGEST_SIZE])
{
	SHA256_CTX context;

	SHA256_Init(&context);
	SHA256_Update(&context, bytes, size);
	SHA256_Final(digest, &context);
}

/*
 * Each element's place in its parent, from 1, by type. An element that has no place, or comes too
 * late for it, is ignored or fatal by the evolvability rules.
 */
#define PLACED_TYPES 48
static const uint8_t interest_places[PLACED_TYPES] = {
	[TLV_CAN_BE_PREFIX] = 1,          [TLV_MUST_BE_FRESH] = 2,
	[TLV_FORWARDING_HINT] = 3,        [TLV_NONCE] = 4,
	[TLV_INTEREST_LIFETIME] = 5,      [TLV_HOP_LIMIT] = 6,
	[TLV_APPLICATION_PARAMETERS] = 7,
};
static const uint8_t data_places[PLACED_TYPES] = {
	[TLV_META_INFO] = 1,
	[TLV_CONTENT] = 2,
	[TLV_SIGNATURE_INFO] = 3,
	[TLV_SIGNATURE_VALUE] = 4,
};

static inline bool takes_place(const uint8_t *places, uint32_t type, unsigned *last_place)
{
	if (unlikely(type >= PLACED_TYPES || places[type] <= *last_place))
		return false;
	*last_place = places[type];
	return true;
}

static inline uint16_t offset_of(const struct packet *packet, const uint8_t *at)
{
	return (uint16_t)(at - packet->link.payload);
}

/* The name in one of a hint's elements. The older Delegation form is still met, and NFD takes it.
 */
static bool hint_name(const struct tlv *element, struct name *name)
{
	struct tlv inner = *element;

	if (element->type != TLV_NAME &&
	    (element->type != TLV_DELEGATION || !tlv_find(element, TLV_NAME, &inner)))
		return false;
	*name = (struct name){inner.value, inner.length};
	return true;
}

static bool hint_is_valid(const struct tlv *hint)
{
	for (const uint8_t *at = hint->value; at < tlv_end(hint);) {
		struct tlv element;
		struct name name;

		at = tlv_read(at, tlv_end(hint), &element);
		if (!at || (hint_name(&element, &name) ? !name_is_valid(name)
		                                       : tlv_is_critical(element.type)))
			return false;
	}
	return true;
}

bool packet_next_hint(const struct packet *packet, const uint8_t **cursor, struct name *name)
{
	const uint8_t *end = packet->link.payload + packet->hint_end;
	struct tlv element;

	if (!*cursor) {
		if (!tlv_read(packet->link.payload + packet->hint_at, end, &element))
			return false;
		*cursor = element.value;
	}
	while (*cursor < end && (*cursor = tlv_read(*cursor, end, &element)))
		if (hint_name(&element, name))
			return true;
	return false;
}

static inline bool read_interest_element(struct packet *packet, const uint8_t *start,
                                         const struct tlv *element)
{
	uint64_t number;

	switch (element->type) {
	case TLV_NONCE:
		packet->nonce_at = offset_of(packet, element->value);
		memcpy(&packet->nonce, element->value, sizeof(packet->nonce));
		return element->length == sizeof(packet->nonce);
	case TLV_INTEREST_LIFETIME:
		if (!tlv_integer(element, &number))
			return false;
		packet->lifetime_ms = (uint32_t)RTE_MIN(number, INTEREST_MAX_LIFETIME_MS);
		return true;
	case TLV_HOP_LIMIT:
		packet->hop_limit_at = offset_of(packet, element->value);
		return element->length == 1;
	case TLV_CAN_BE_PREFIX:
	case TLV_MUST_BE_FRESH:
		packet->selectors |=
			element->type == TLV_CAN_BE_PREFIX ? CAN_BE_PREFIX : MUST_BE_FRESH;
		packet->nonce_place = offset_of(packet, tlv_end(element));
		return element->length == 0;
	case TLV_FORWARDING_HINT:
		packet->hint_at = offset_of(packet, start);
		packet->nonce_place = packet->hint_end = offset_of(packet, tlv_end(element));
		return hint_is_valid(element);
	default:
		return true;
	}
}

/* [at, end) is what follows the name. */
static inline bool parse_interest(struct packet *packet, const uint8_t *at, const uint8_t *end)
{
	unsigned last_place = 0;

	packet->nonce = 0;
	packet->lifetime_ms = INTEREST_DEFAULT_LIFETIME_MS;
	packet->nonce_at = packet->hop_limit_at = packet->hint_at = packet->hint_end = 0;
	packet->nonce_place = offset_of(packet, at);
	packet->selectors = 0;
	/* Most Interests go straight on with their nonce. */
	if (end - at >= 6 && at[0] == TLV_NONCE && at[1] == sizeof(packet->nonce)) {
		read_interest_element(packet, at,
		                      &(struct tlv){TLV_NONCE, sizeof(packet->nonce), at + 2});
		last_place = interest_places[TLV_NONCE];
		at += 6;
	}
	while (at < end) {
		const uint8_t *start = at;
		struct tlv element;

		at = tlv_read(at, end, &element);
		if (unlikely(!at))
			return false;
		if (!takes_place(interest_places, element.type, &last_place)) {
			if (tlv_is_critical(element.type))
				return false;
		} else if (unlikely(!read_interest_element(packet, start, &element))) {
			return false;
		}
	}
	/* Checking the parameters against their digest is the producer's part. */
	return packet->name.depth > 0 && packet->name.parameters_digests <= 1;
}

/* Applications may add elements of any type to MetaInfo, so none is critical there. */
static inline bool parse_meta_info(struct packet *packet, const struct tlv *meta)
{
	uint32_t last_type = 0;

	for (const uint8_t *at = meta->value; at < tlv_end(meta);) {
		struct tlv element;
		struct tlv component;
		uint64_t number;

		at = tlv_read(at, tlv_end(meta), &element);
		if (unlikely(!at))
			return false;
		if (element.type <= last_type || element.type < TLV_CONTENT_TYPE ||
		    element.type > TLV_FINAL_BLOCK_ID)
			continue;
		last_type = element.type;
		if (element.type == TLV_FINAL_BLOCK_ID) {
			packet->final_block_at = offset_of(packet, element.value);
			packet->final_block_size = (uint16_t)element.length;
			if (name_read_component(element.value, at, &component) != at)
				return false;
		} else if (unlikely(!tlv_integer(&element, &number))) {
			return false;
		} else if (element.type == TLV_FRESHNESS_PERIOD) {
			packet->freshness_ms = RTE_MIN(number, DATA_MAX_FRESHNESS_MS);
		} else {
			packet->content_type = (uint32_t)RTE_MIN(number, UINT32_MAX);
		}
	}
	return true;
}

static inline bool has_signature_type(const struct tlv *info)
{
	struct tlv type;
	uint64_t number;

	return tlv_read(info->value, tlv_end(info), &type) && type.type == TLV_SIGNATURE_TYPE &&
	       tlv_integer(&type, &number);
}

static inline bool parse_data(struct packet *packet, const uint8_t *at, const uint8_t *end)
{
	bool has_signature_info = false;
	unsigned last_place = 0;

	packet->freshness_ms = 0;
	packet->content_at = packet->content_size = 0;
	packet->final_block_at = packet->final_block_size = 0;
	packet->content_type = 0;
	while (at < end) {
		struct tlv element;

		at = tlv_read(at, end, &element);
		if (unlikely(!at))
			return false;
		if (!takes_place(data_places, element.type, &last_place)) {
			if (tlv_is_critical(element.type))
				return false;
		} else if (element.type == TLV_META_INFO) {
			if (unlikely(!parse_meta_info(packet, &element)))
				return false;
		} else if (element.type == TLV_CONTENT) {
			packet->content_at = offset_of(packet, element.value);
			packet->content_size = (uint16_t)element.length;
		} else if (element.type == TLV_SIGNATURE_INFO) {
			has_signature_info = has_signature_type(&element);
		}
	}
	return has_signature_info && last_place == data_places[TLV_SIGNATURE_VALUE] &&
	       !hashed_name_has_digest(&packet->name);
}

static inline enum packet_kind parse_network(const struct hash_key *key, const struct tlv *outer,
                                             struct packet *packet)
{
	const struct lp_fields *fields = &packet->link.fields;
	const uint8_t *end = tlv_end(outer);
	struct tlv name;
	const uint8_t *at = tlv_read(outer->value, end, &name);

	if (unlikely(packet->link.payload_size > PACKET_MAX_SIZE))
		return PACKET_TOO_LARGE;
	if (unlikely(!at || name.type != TLV_NAME ||
	             !name_hash(key, (struct name){name.value, name.length}, &packet->name)))
		return PACKET_BAD;
	if (outer->type == TLV_INTEREST) {
		if (unlikely(fields->no_cache || (fields->nack_reason && fields->next_hop_face)))
			return PACKET_BAD_LINK;
		if (unlikely(!parse_interest(packet, at, end)))
			return PACKET_BAD;
		return fields->nack_reason ? PACKET_NACK : PACKET_INTEREST;
	}
	if (unlikely(fields->nack_reason || fields->next_hop_face))
		return PACKET_BAD_LINK;
	return outer->type == TLV_DATA && parse_data(packet, at, end) ? PACKET_DATA : PACKET_BAD;
}

enum packet_kind packet_parse(const struct hash_key *key, const uint8_t *frame, size_t size,
                              struct packet *packet)
{
	struct lp_frame *link = &packet->link;
	struct tlv outer;

	if (unlikely(size > FRAME_MAX_SIZE))
		return PACKET_TOO_LARGE;
	if (unlikely(size == 0 || tlv_read(frame, frame + size, &outer) != frame + size))
		return PACKET_BAD_LINK;
	if (outer.type != LP_PACKET) {
		*link = (struct lp_frame){.piece.count = 1, .payload = frame, .payload_size = size};
	} else {
		if (unlikely(!lp_parse(&outer, link)))
			return PACKET_BAD_LINK;
		if (unlikely(!link->payload))
			return PACKET_IDLE;
		if (link->piece.count > 1)
			return PACKET_PIECE;
		if (unlikely(tlv_read(link->payload, frame + size, &outer) != frame + size))
			return PACKET_BAD;
	}
	return parse_network(key, &outer, packet);
}

/*
 * Reads a frame: NDN packet format 0.3, bare or inside NDNLPv2. Any thread. The result borrows the
 * frame, after which TLV_SLACK bytes must be readable.
 */
#pragma once

#include "dataplane/wire/lp.h"
#include "lookup/name.h"

#define INTEREST_DEFAULT_LIFETIME_MS 4000
/* Longer lifetimes are cut to ten days, as in NFD, and freshness periods to ten years. */
#define INTEREST_MAX_LIFETIME_MS UINT64_C(864000000)
#define DATA_MAX_FRESHNESS_MS (365 * INTEREST_MAX_LIFETIME_MS)

enum packet_type {
	TLV_INTEREST = 5,
	TLV_DATA = 6,
	TLV_NONCE = 10,
	TLV_INTEREST_LIFETIME = 12,
	TLV_MUST_BE_FRESH = 18,
	TLV_META_INFO = 20,
	TLV_CONTENT = 21,
	TLV_SIGNATURE_INFO = 22,
	TLV_SIGNATURE_VALUE = 23,
	TLV_CONTENT_TYPE = 24,
	TLV_FRESHNESS_PERIOD = 25,
	TLV_FINAL_BLOCK_ID = 26,
	TLV_SIGNATURE_TYPE = 27,
	TLV_FORWARDING_HINT = 30,
	TLV_DELEGATION = 31,
	TLV_CAN_BE_PREFIX = 33,
	TLV_HOP_LIMIT = 34,
	TLV_APPLICATION_PARAMETERS = 36,
	TLV_SIGNATURE_NONCE = 38,
	TLV_SIGNATURE_TIME = 40,
	TLV_INTEREST_SIGNATURE_INFO = 44,
	TLV_INTEREST_SIGNATURE_VALUE = 46,
};

enum packet_kind {
	PACKET_INTEREST,
	PACKET_DATA,
	PACKET_NACK,
	PACKET_PIECE, /* One of several. Only `link` is set. */
	PACKET_IDLE,
	PACKET_BAD_LINK, /* Not TLV, or a fault in the NDNLPv2 header. */
	PACKET_BAD,      /* A fault in the Interest or the Data. */
	PACKET_TOO_LARGE,
};

/* Offsets are from the start of the Interest or Data, and 0 when the element is absent. */
struct packet {
	struct lp_frame link; /* Its payload is the Interest or the Data. */
	union {
		struct {
			uint32_t nonce; /* Its four bytes, in memory order. */
			uint32_t lifetime_ms;
			uint16_t nonce_at, hop_limit_at; /* Of the values. */
			uint16_t hint_at, hint_end;      /* Of the whole ForwardingHint element. */
			uint16_t nonce_place; /* Where a missing Nonce element would go. */
			uint8_t selectors;
		};
		struct {
			uint64_t freshness_ms;
			uint16_t content_at, content_size;
			uint16_t final_block_at, final_block_size; /* A name component. */
			uint32_t content_type;
		};
	};
	struct hashed_name name;
};

/* The frame is exactly one TLV element. */
enum packet_kind packet_parse(const struct hash_key *key, const uint8_t *frame, size_t size,
                              struct packet *packet);

/* Steps through a parsed Interest's forwarding hint. `cursor` starts as NULL. */
bool packet_next_hint(const struct packet *packet, const uint8_t **cursor, struct name *name);

/* SHA-256, with no allocation. */
void packet_digest(const uint8_t *bytes, size_t size, uint8_t digest[DIGEST_SIZE]);

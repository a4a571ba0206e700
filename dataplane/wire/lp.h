/*
 * NDNLPv2, the link protocol: the header fields around a packet or a piece of one. Any thread.
 * Everything here borrows the frame's bytes.
 */
#pragma once

#include "lookup/pit.h"

/* The largest Interest or Data. */
#define PACKET_MAX_SIZE 8800
/* The largest frame: that packet, and room for other forwarders' header fields. */
#define FRAME_MAX_SIZE 9088
/* The most bytes that lp_put_header writes. */
#define LP_MAX_HEADER 112
/* As in NFD. */
#define LP_MAX_FRAGMENTS 400

enum lp_type {
	LP_FRAGMENT = 80,
	LP_SEQUENCE = 81,
	LP_FRAG_INDEX = 82,
	LP_FRAG_COUNT = 83,
	LP_PIT_TOKEN = 98,
	LP_PACKET = 100,
	LP_NACK = 800,
	LP_NACK_REASON = 801,
	LP_INCOMING_FACE_ID = 812,
	LP_NEXT_HOP_FACE_ID = 816,
	LP_CACHE_POLICY = 820,
	LP_CACHE_POLICY_TYPE = 821,
	LP_CONGESTION_MARK = 832,
};

/* In order of severity. */
enum nack_reason {
	NACK_CONGESTION = 50,
	NACK_DUPLICATE = 100,
	NACK_NO_ROUTE = 150,
	NACK_UNSPECIFIED = 255, /* The Nack gives no reason, or one unknown here. */
};

/* The fields that belong to a whole packet. Each is 0 when absent. */
struct lp_fields {
	const uint8_t *token;
	uint32_t incoming_face;
	uint32_t next_hop_face; /* UINT32_MAX for a number that no face can have. */
	uint8_t token_size;
	uint8_t nack_reason;
	uint8_t congestion_mark;
	bool no_cache;
};

/* Where a piece belongs. A whole packet is piece 0 of 1. */
struct lp_piece {
	uint64_t sequence;
	uint16_t index, count;
};

struct lp_frame {
	struct lp_fields fields;
	struct lp_piece piece;
	const uint8_t *payload; /* NULL in an idle packet. */
	size_t payload_size;
};

/* Reads the value of an LpPacket. Returns false if it is malformed. */
bool lp_parse(const struct tlv *packet, struct lp_frame *frame);

static inline bool lp_fields_are_empty(const struct lp_fields *fields)
{
	return !(fields->token_size | fields->nack_reason | fields->congestion_mark |
	         fields->no_cache | fields->incoming_face | fields->next_hop_face);
}

/*
 * Writes all of an LpPacket that comes before its payload, and returns the size. `piece` is NULL
 * for a whole packet.
 */
size_t lp_put_header(uint8_t *at, const struct lp_fields *fields, const struct lp_piece *piece,
                     size_t payload_size);

enum frame_extent {
	FRAME_PARTIAL,
	FRAME_WHOLE,
	FRAME_GARBAGE, /* Not TLV, or over FRAME_MAX_SIZE: a stream cannot go on. */
};

/* Finds where the first frame of a byte stream ends. `size` is set for a whole one. */
enum frame_extent frame_measure(const uint8_t *at, size_t available, size_t *size);

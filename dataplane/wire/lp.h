/*
 * NDNLPv2, the link protocol: the header fields around a packet or a piece of one. Any thread.
 * Everything here borrows the frame's bytes.
 */
#pragma once

#include "cache/notes.h"
#include "lookup/pit.h"

/* The largest Interest or Data. */
#define PACKET_MAX_SIZE 8800
/* The largest frame: that packet, and room for other forwarders' header fields. */
#define FRAME_MAX_SIZE 9088
/* The most bytes that lp_put_header writes. */
#define LP_MAX_HEADER (122 + NOTES_MAX_SIZE)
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
	LP_ENVELOPE = 880, /* Larder's own, as are the notes that follow it. */
};

/* In order of severity. */
enum nack_reason {
	NACK_CONGESTION = 50,
	NACK_DUPLICATE = 100,
	NACK_NO_ROUTE = 150,
	NACK_UNSPECIFIED = 255, /* The Nack gives no reason, or one unknown here. */
};

enum envelope_kind {
	ENVELOPE_NONE,
	ENVELOPE_ASK,      /* An Interest for a cache, which refuses if it lacks the Data. */
	ENVELOPE_PROBE,    /* The same, but a miss is silent. */
	ENVELOPE_DELEGATE, /* An Interest that the node fetches on a miss. */
	ENVELOPE_ANSWER,   /* The Data or the Nack for one of those. */
	ENVELOPE_MESSAGE,  /* Data for the node's control thread. */
	ENVELOPE_GREETING, /* The same, but it crosses only the link to that node. */
	ENVELOPE_OFFER, /* Data for another store, between a worker and its own control thread. */
	ENVELOPE_KINDS
};

/* It ends a loop that forms while routes change. */
#define ENVELOPE_HOPS 128

/* It takes a packet to a node of the network file, past every PIT and cache on the way. */
struct envelope {
	uint8_t kind;
	uint8_t hops_left;
	uint16_t to, from;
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
	uint8_t notes_size;
	struct envelope envelope;
	const uint8_t *notes;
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

/* Whether any of them means something only between peers. */
static inline bool lp_fields_are_for_peers(const struct lp_fields *fields)
{
	return fields->notes_size | fields->envelope.kind;
}

static inline struct notes lp_notes(const struct lp_fields *fields)
{
	return (struct notes){fields->notes, fields->notes_size};
}

static inline bool lp_fields_are_empty(const struct lp_fields *fields)
{
	return !(fields->token_size | fields->nack_reason | fields->congestion_mark |
	         fields->no_cache | fields->notes_size | fields->envelope.kind |
	         fields->incoming_face | fields->next_hop_face);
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

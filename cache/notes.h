/*
 * Notes: what schemes add to a packet on its way to a peer. Each is an NDNLPv2 header field of an
 * unassigned, ignorable type, so other forwarders skip it. docs/protocol.md specifies them. Any
 * thread. A struct notes borrows its bytes.
 */
#pragma once

#include "lookup/tlv.h"

/* The most bytes of notes on one packet. More are ignored, all of them. */
#define NOTES_MAX_SIZE 120

/* A packet's notes are written in this order. */
enum note {
	NOTE_LEADER_NODE = 884,
	NOTE_SEARCH = 888,
	NOTE_HOLDER = 892,
	NOTE_CACHE_LOCATION = 896,
	NOTE_VISITED_NODES = 900,
	NOTE_GLOBAL_COUNT = 904,
	NOTE_CACHE_FLAG = 908,
	NOTE_HOP_COUNT = 912,
	NOTE_HOPS_BACK = 916,
	NOTE_CAPACITY = 920,
	NOTE_CANDIDATES = 924,
	NOTE_RANK = 928,
	NOTE_RATE = 932,
	NOTE_INGRESSES = 936,
	NOTE_PAC = 940,
};

#define FIRST_NOTE NOTE_LEADER_NODE

struct notes {
	const uint8_t *bytes;
	size_t size;
};

struct notes_writer {
	size_t size;
	uint8_t bytes[NOTES_MAX_SIZE];
};

/* These give `absent`, or 0, for a note that is missing or malformed. */
uint64_t note_number(struct notes notes, enum note type, uint64_t absent);
float note_real(struct notes notes, enum note type);
/* Gives up to `room` of a list's nodes, less any that is not below `limit`. Returns how many. */
unsigned note_nodes(struct notes notes, enum note type, unsigned limit, uint16_t *nodes,
                    unsigned room);

/* A note that does not fit is left out. */
void note_put_number(struct notes_writer *writer, enum note type, uint64_t number);
void note_put_real(struct notes_writer *writer, enum note type, float real);
void note_put_nodes(struct notes_writer *writer, enum note type, const uint16_t *nodes,
                    unsigned count);

static inline bool nodes_have(const uint16_t *nodes, unsigned count, unsigned node)
{
	for (unsigned i = 0; i < count; i++)
		if (nodes[i] == node)
			return true;
	return false;
}

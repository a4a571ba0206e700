/*
 * The pipeline of `larder get`: which segment to ask for next, and the answers put back in order.
 * It does no I/O and reads no clock, and belongs to one thread.
 */
#pragma once

#include "control/tools/pace.h"
#include "lookup/base/error.h"
#include "lookup/tlv.h"

/* Nothing this far past the first missing segment is asked for, which bounds the memory. */
#define FETCH_SPAN 4096
#define FETCH_TICK_NS (5 * NS_PER_MS)
#define FETCH_NO_FINAL UINT64_MAX

struct fetch_slot {
	enum {
		SLOT_DUE, /* To be asked for again. */
		SLOT_ASKED,
		SLOT_REFUSED, /* By a Nack. It waits out its timeout, and keeps its place in the
		                 window. */
		SLOT_ANSWERED,
	} state;
	uint32_t tries;
	uint64_t sent_ns;
	uint8_t *content;
	uint32_t size;
};

struct fetch {
	struct pace pace;
	uint64_t head;  /* The first segment not yet taken. */
	uint64_t retry; /* No segment before this is due. */
	uint64_t fresh; /* The first segment never asked for. */
	uint64_t final;
	uint64_t in_flight;
	uint64_t answered_sent_ns; /* When the latest Interest with an answer was sent. */
	uint64_t tick_ns;
	/* Since the last new segment. Time in which the caller did not tick does not count. */
	uint64_t quiet_ns;
	uint64_t received, retransmissions, nacks, marks;
	uint8_t *taken;
	struct fetch_slot slots[FETCH_SPAN];
};

struct fetch_answer {
	uint64_t segment;
	uint64_t final; /* Or FETCH_NO_FINAL. */
	struct tlv content;
	bool marked;
};

struct fetch *fetch_create(uint64_t now_ns);
void fetch_destroy(struct fetch *fetch);

/* Finds losses, if FETCH_TICK_NS has passed since it last looked. */
void fetch_tick(struct fetch *fetch, uint64_t now_ns);
/* Yields a segment to ask for now, for as long as the window has room. */
bool fetch_next_request(struct fetch *fetch, uint64_t now_ns, uint64_t *segment);

/* Whether the segment has been asked for and has not come. */
bool fetch_awaits(const struct fetch *fetch, uint64_t segment);
/* These two take an awaited segment. The first copies it, and fails if the object's end moves. */
bool fetch_on_data(struct fetch *fetch, const struct fetch_answer *answer, uint64_t now_ns,
                   struct error *error);
void fetch_on_nack(struct fetch *fetch, uint64_t segment, bool congested, uint64_t now_ns);

/* Yields the next segment in order, if it has come. It lasts until the next call. */
bool fetch_take(struct fetch *fetch, struct tlv *content);

static inline bool fetch_is_done(const struct fetch *fetch)
{
	return fetch->head > fetch->final;
}

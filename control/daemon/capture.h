/*
 * One client's capture: which of the tapped frames it wants, and its pcapng stream. taps.c owns the
 * captures and feeds them.
 */
#pragma once

#include "control/daemon/calls.h"
#include "dataplane/tap.h"

/* How many packets in pieces a prefix filter follows at once. */
#define FOLLOWED_PACKETS 64

struct followed {
	uint64_t first_sequence;
	uint32_t face;
	bool is_outgoing;
};

struct capture {
	struct call *call;
	uint32_t face; /* 0 for all. */
	struct name prefix;
	uint64_t limit;
	uint64_t until_ns; /* In the node's time. */
	uint64_t frames, missed;

	struct tlv_writer chunk; /* Blocks that the call has yet to be given. */
	void *interfaces;        /* A tsearch tree, by face. */
	uint32_t interface_count;
	struct followed followed[FOLLOWED_PACKETS];
	size_t followed_count;
};

/* Reads the call's arguments. It holds nothing until it begins. */
bool capture_read(struct capture *capture, struct call *call, struct error *error);
/* Writes the file's header. The call is a stream. */
void capture_begin(struct capture *capture);
void capture_offer(struct capture *capture, const struct tapped *frame, uint64_t unix_ns);
void capture_flush(struct capture *capture);
/* Ends the file, answers the call with why it ended, and releases what it holds. */
void capture_end(struct capture *capture, const char *reason, uint64_t unix_ns);

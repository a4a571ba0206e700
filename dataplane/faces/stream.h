/*
 * Faces on Unix and TCP sockets. One core reads and writes a stream, a batch of frames to a system
 * call. It never blocks: what the peer does not take waits in a bounded queue, and then is dropped.
 *
 * The control thread makes a stream, publishes it as its face's link, and frees it a grace period
 * after unpublishing it.
 */
#pragma once

#include "dataplane/runtime/core.h"

/* The most that waits for one peer, and for all together before each is cut to a small share. */
#define STREAM_QUEUE_SIZE (16 * MIB)
#define STREAM_TOTAL_BACKLOG (256 * MIB)
/* Above this, the control thread closes streams whose peers have stopped reading. */
#define STREAM_HIGH_BACKLOG (STREAM_TOTAL_BACKLOG / 2)
#define STREAM_ASSURED_BACKLOG (128 * KIB)

enum stream_end {
	STREAM_OPEN,
	STREAM_HUNG_UP,
	STREAM_GARBAGE, /* The peer sent bytes that are not a frame. */
};

struct stream {
	int fd;
	uint32_t face;
	enum stream_end end; /* The core sets it, then cores->streams_ended. */
	bool is_unflushed, awaits_room;
	struct stream *next_unflushed;
	uint8_t *queue; /* A ring of STREAM_QUEUE_SIZE bytes, which cost nothing until used. */
	size_t head, queued, touched;
	/* The control thread reads these two. */
	size_t backlog;    /* Its part of cores->stream_backlog. */
	uint64_t taken_ns; /* When the kernel last took bytes. */
	size_t partial_size;
	uint8_t partial[FRAME_MAX_SIZE];
};

/* Takes a connected, non-blocking socket. Returns NULL, having closed it, if memory is short. */
struct stream *stream_create(int fd, uint32_t face);
void stream_destroy(struct cores *cores, struct stream *stream);

/* For the loop. */
outlet_sender stream_outlet;
void stream_serve(struct core *core, uint32_t face, uint32_t events);
void streams_flush(struct core *core);

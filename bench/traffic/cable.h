/*
 * How the generator moves frames: in bursts, read and written in the cable's own buffers.
 * An implementation embeds this. It belongs to one thread, and no call waits.
 */
#pragma once

#include <errno.h>

#include "dataplane/frame.h"

struct arrived_frame {
	const uint8_t *bytes;
	size_t size;
};

/* Counts are at most BURST. Every buffer has room for headers and CATALOG_REACH, or the MTU. */
struct cable {
	/* Gives up to `most` frames, which last until the next call. */
	unsigned (*receive)(struct cable *cable, struct arrived_frame *frames, unsigned most);
	/* Gives up to `most` buffers to write frames in. Those not sent are given again. */
	unsigned (*reserve)(struct cable *cable, uint8_t **buffers, unsigned most);
	/* Sends the first `count` reserved buffers. */
	void (*send)(struct cable *cable, const uint16_t *sizes, unsigned count);
	/* Frees the cable, if it was made on the heap. */
	void (*close)(struct cable *cable);
	int failure; /* The errno that broke it, or 0. */
};

/* What a cable for bare players gives a frame: a packet, a PIT token, and CATALOG_REACH. */
#define CABLE_SLOT_SIZE (FRAME_LARGE_SIZE + 5 * CACHE_LINE)

/* Cables for bare players. Each borrows its socket, and is freed by its `close`. */
struct cable *stream_cable_create(int fd);
/* A socket that is not connected sends to whoever it last heard. */
struct cable *datagram_cable_create(int fd, bool is_connected);

/* Turns a socket call's result into a count, and remembers a lasting failure. */
static inline size_t cable_moved(struct cable *cable, ssize_t result)
{
	if (result < 0 && errno != EAGAIN && errno != EINTR && errno != ENOBUFS)
		cable->failure = errno;
	return result < 0 ? 0 : result;
}

/*
 * How the generator moves Ethernet frames: in bursts, read and written in the cable's own buffers.
 * An implementation embeds this. It belongs to one thread, and no call waits.
 */
#pragma once

#include "dataplane/frame.h"

struct arrived_frame {
	const uint8_t *bytes;
	size_t size;
};

/* Counts are at most BURST. Every buffer has room for a header and CATALOG_REACH, or the MTU. */
struct cable {
	/* Gives up to `most` frames, which last until the next call. */
	unsigned (*receive)(struct cable *cable, struct arrived_frame *frames, unsigned most);
	/* Gives up to `most` buffers to write frames in. Those not sent are given again. */
	unsigned (*reserve)(struct cable *cable, uint8_t **buffers, unsigned most);
	/* Sends the first `count` reserved buffers. */
	void (*send)(struct cable *cable, const uint16_t *sizes, unsigned count);
};

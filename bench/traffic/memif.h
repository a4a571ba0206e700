/*
 * A memif client that reads and writes frames in the shared memory itself. It belongs to one
 * thread.
 *
 * DPDK's driver copies each frame through an mbuf. A generator on that driver does all that a
 * bouncing core does and more, so it would measure itself.
 */
#pragma once

#include "bench/traffic/cable.h"
#include "bench/traffic/memif_protocol.h"
#include "lookup/base/error.h"

struct memif_direction {
	struct memif_ring *ring;
	uint8_t *buffers;
	uint16_t next; /* The slot to write or to read. */
	uint16_t tail; /* As last seen. Each look at the real one takes a line from the server. */
};

struct memif {
	struct cable cable;
	struct memif_direction out, in;
	uint32_t slots, buffer_size;
	uint8_t *region;
	size_t region_size;
	int socket;
};

/*
 * Connects to a server, with room in each direction for `frames` (at most 8,192) of that MTU. A
 * failure leaves nothing to close.
 */
bool memif_open(struct memif *memif, const char *path, unsigned frames, unsigned mtu,
                struct error *error);
void memif_close(struct memif *memif);

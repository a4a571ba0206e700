/* An rte_ring of frames, from any thread to one. It needs no EAL, and owns the frames in it. */
#pragma once

#include <rte_ring.h>

#include "dataplane/frame.h"

struct rte_ring *frame_ring_create(size_t capacity);
/* Frees the frames in it. Both accept NULL. */
void frame_ring_discard(struct rte_ring *ring);
void frame_ring_destroy(struct rte_ring *ring);

/* Takes all the frames, and returns how many of them it had to drop. */
static inline unsigned frame_ring_put(struct rte_ring *ring, struct rte_mbuf **frames,
                                      unsigned count)
{
	unsigned put = rte_ring_mp_enqueue_burst(ring, (void **)frames, count, NULL);

	if (unlikely(put < count))
		rte_pktmbuf_free_bulk(frames + put, count - put);
	return count - put;
}

static inline unsigned frame_ring_take(struct rte_ring *ring, struct rte_mbuf *frames[BURST])
{
	return rte_ring_sc_dequeue_burst(ring, (void **)frames, BURST, NULL);
}

struct parcel {
	struct rte_ring *ring;
	unsigned count;
	struct rte_mbuf *frames[BURST];
};

/* Gathers one thread's frames for up to 64 rings, so that each ring is written a burst at a time.
 */
struct courier {
	struct parcel *parcels; /* Its owner sets each one's ring. */
	uint64_t waiting;       /* Bit i: parcel i has frames. */
	uint64_t delivered;     /* Bit i: ring i was written. Whoever wakes its reader clears it. */
	unsigned dropped;
};

void courier_init(struct courier *courier, size_t rings);
/* It has been flushed. */
void courier_free(struct courier *courier);
void courier_deliver(struct courier *courier, unsigned ring);

static inline void courier_put(struct courier *courier, unsigned ring, struct rte_mbuf *frame)
{
	struct parcel *parcel = &courier->parcels[ring];

	parcel->frames[parcel->count++] = frame;
	courier->waiting |= UINT64_C(1) << ring;
	if (parcel->count == BURST)
		courier_deliver(courier, ring);
}

/* Returns how many frames have found their ring full since the last flush. */
static inline unsigned courier_flush(struct courier *courier)
{
	while (courier->waiting)
		courier_deliver(courier, __builtin_ctzll(courier->waiting));

	unsigned dropped = courier->dropped;

	courier->dropped = 0;
	return dropped;
}

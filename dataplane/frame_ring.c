#include "dataplane/frame_ring.h"

#include <stdlib.h>

struct rte_ring *frame_ring_create(size_t capacity)
{
	unsigned slots = rte_align32pow2(capacity);
	struct rte_ring *ring = heap_aligned(rte_ring_get_memsize(slots));

	rte_ring_init(ring, "frames", slots, RING_F_SC_DEQ);
	return ring;
}

void frame_ring_discard(struct rte_ring *ring)
{
	struct rte_mbuf *frames[BURST];

	for (unsigned count; ring && (count = frame_ring_take(ring, frames)) > 0;)
		rte_pktmbuf_free_bulk(frames, count);
}

void frame_ring_destroy(struct rte_ring *ring)
{
	frame_ring_discard(ring);
	free(ring);
}

void courier_init(struct courier *courier, size_t rings)
{
	*courier = (struct courier){.parcels = heap_aligned(rings * sizeof(struct parcel))};
}

void courier_free(struct courier *courier)
{
	free(courier->parcels);
}

void courier_deliver(struct courier *courier, unsigned ring)
{
	struct parcel *parcel = &courier->parcels[ring];

	courier->dropped += frame_ring_put(parcel->ring, parcel->frames, parcel->count);
	parcel->count = 0;
	courier->waiting &= ~(UINT64_C(1) << ring);
	courier->delivered |= UINT64_C(1) << ring;
}

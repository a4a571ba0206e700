#include "dataplane/tap.h"

#include <stdlib.h>

/* A record that starts near the end runs on into spare room, so none is ever split. */
#define RING_SIZE (8 * MIB)
#define SPARE (sizeof(struct tapped) + FRAME_LARGE_SIZE + TLV_SLACK)

struct tap *tap_create(uint32_t face)
{
	struct tap *tap = heap_aligned(sizeof(*tap));

	tap->face = face;
	if (!region_reserve(&tap->ring, RING_SIZE + SPARE, (struct placement){0})) {
		free(tap);
		return NULL;
	}
	region_touch(&tap->ring, RING_SIZE + SPARE);
	return tap;
}

void tap_destroy(struct tap *tap)
{
	region_release(&tap->ring);
	free(tap);
}

static struct tapped *record_at(const struct tap *tap, uint64_t position)
{
	return (struct tapped *)((uint8_t *)tap->ring.base + position % RING_SIZE);
}

static size_t record_size(size_t frame_size)
{
	return RTE_ALIGN_CEIL(sizeof(struct tapped) + frame_size, _Alignof(struct tapped));
}

void tap_copy(struct tap *tap, struct rte_mbuf *frame, bool is_outgoing, uint64_t now_ns)
{
	uint32_t face = frame_label(frame)->face;
	uint32_t wanted = RELAXED_LOAD(tap->face);
	size_t size = record_size(frame->pkt_len);

	if ((wanted && wanted != face) || frame->pkt_len > FRAME_LARGE_SIZE)
		return;
	/* Pairs with the release in tap_pop: what it has passed is no longer being read. */
	if (tap->written + size - __atomic_load_n(&tap->read, __ATOMIC_ACQUIRE) > RING_SIZE) {
		RELAXED_ADD(tap->missed, 1);
		return;
	}
	struct tapped *record = record_at(tap, tap->written);

	*record = (struct tapped){now_ns, face, (uint16_t)frame->pkt_len, is_outgoing};
	frame_gather(frame, record->bytes);
	/* Pairs with the acquire in tap_peek. */
	__atomic_store_n(&tap->written, tap->written + size, __ATOMIC_RELEASE);
}

const struct tapped *tap_peek(struct tap *tap)
{
	/* Pairs with the release in tap_copy. */
	return tap->read < __atomic_load_n(&tap->written, __ATOMIC_ACQUIRE)
	               ? record_at(tap, tap->read)
	               : NULL;
}

void tap_pop(struct tap *tap)
{
	/* Pairs with the acquire in tap_copy. */
	__atomic_store_n(&tap->read, tap->read + record_size(record_at(tap, tap->read)->size),
	                 __ATOMIC_RELEASE);
}

/*
 * A frame is one NDNLPv2 packet, or a bare Interest or Data, in an mbuf and with no link header.
 * Whoever holds the mbuf owns it. Frames given to a node have one segment and one owner.
 */
#pragma once

#include <rte_mbuf.h>

#include "dataplane/wire/lp.h"

#define BURST 64
/* What a frame that leaves a node has free before it: enough for Ethernet, VLAN, IPv6 and UDP. */
#define LINK_HEADROOM 72
/* The private area that every pool gives its mbufs. It is touched only off the common path. */
#define FRAME_PRIVATE_SIZE 64
#define FRAME_SMALL_SIZE 2048
#define FRAME_LARGE_SIZE 9216
/* A pool's data room for frames of a size. The spare line covers TLV_SLACK. */
#define FRAME_DATA_ROOM(size) (RTE_PKTMBUF_HEADROOM + (size) + CACHE_LINE)

/* Where a thread takes buffers from. The driver owns the pools. */
struct buffers {
	struct rte_mempool *small, *large;
};

enum frame_flag {
	FRAME_COUNTED = 1, /* A worker has counted its arrival. */
	/* Data that visits several workers; see dataplane/data.c. */
	FRAME_TOURING = 2,
	FRAME_SOLICITED = 4,
	FRAME_PASSED_OVER = 8,
	FRAME_SETTLED = 16,
	FRAME_DENIED = 32,
};

/* It lies over the mbuf's RSS hash, in the line that the driver has just written. */
struct __attribute__((may_alias)) frame_label {
	uint32_t face; /* Where it came from or, once sent, where it goes. */
	union {
		uint16_t sender;     /* Tells apart the stations of a multi-access face. */
		uint16_t next_depth; /* While touring: the shortest prefix still to visit. */
	};
	uint16_t flags;
};

_Static_assert(sizeof(struct frame_label) <= sizeof(((struct rte_mbuf *)0)->hash), "it fits");

static inline struct frame_label *frame_label(struct rte_mbuf *frame)
{
	return (struct frame_label *)&frame->hash;
}

static inline uint8_t *frame_bytes(const struct rte_mbuf *frame)
{
	return (uint8_t *)frame->buf_addr + frame->data_off;
}

/* Makes the frame those bytes of its own buffer. */
static inline void frame_set(struct rte_mbuf *frame, const uint8_t *bytes, size_t size)
{
	frame->data_off = (uint16_t)(bytes - (uint8_t *)frame->buf_addr);
	frame->pkt_len = frame->data_len = (uint16_t)size;
}

/* Sizes the frame anew, from the usual headroom, and returns its bytes. */
static inline uint8_t *frame_reset(struct rte_mbuf *frame, size_t size)
{
	frame_set(frame, (uint8_t *)frame->buf_addr + RTE_PKTMBUF_HEADROOM, size);
	return frame_bytes(frame);
}

static inline bool frame_can_hold(const struct rte_mbuf *frame, size_t size)
{
	return RTE_PKTMBUF_HEADROOM + size + TLV_SLACK <= frame->buf_len;
}

/* Copies all of a frame's segments to one place. */
static inline void frame_gather(const struct rte_mbuf *frame, uint8_t *to)
{
	for (; frame; frame = frame->next)
		to = mempcpy(to, frame_bytes(frame), frame->data_len);
}

/* A frame of `size` bytes, at most FRAME_LARGE_SIZE, for the caller to fill; or NULL. */
static inline struct rte_mbuf *frame_take(const struct buffers *buffers, size_t size)
{
	struct rte_mbuf *frame =
		rte_pktmbuf_alloc(size <= FRAME_SMALL_SIZE ? buffers->small : buffers->large);

	if (likely(frame != NULL))
		frame->pkt_len = frame->data_len = (uint16_t)size;
	return frame;
}

/* A frame with a copy of the bytes, labelled as coming from `face`; or NULL. */
static inline struct rte_mbuf *frame_copy(const struct buffers *buffers, uint32_t face,
                                          const void *bytes, size_t size)
{
	struct rte_mbuf *frame = frame_take(buffers, size);

	if (likely(frame != NULL)) {
		memcpy(frame_bytes(frame), bytes, size);
		*frame_label(frame) = (struct frame_label){.face = face};
	}
	return frame;
}

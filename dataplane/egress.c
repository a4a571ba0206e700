#include "dataplane/egress.h"

#include "dataplane/pipeline.h"

/* What a congestion mark adds to a bare packet. */
#define MARK_OVERHEAD 13

/* An LpPacket's header, if one is needed. It is built apart, since a token may lie in its way. */
struct header {
	size_t size;
	uint8_t bytes[LP_MAX_HEADER];
};

static inline void emit(struct worker *worker, struct face *face, struct rte_mbuf *frame)
{
	count_on_face(worker, face, COUNT_OUT_BYTES, frame->pkt_len);
	*frame_label(frame) = (struct frame_label){.face = face->id};
	tap_frame(worker, frame, true);
	outlet_put(&worker->outlets[face->outlet], frame, face);
}

static inline uint8_t *put_header(uint8_t *at, const struct header *header)
{
	return header->size ? mempcpy(at, header->bytes, header->size) : at;
}

static bool emit_copy(struct worker *worker, struct face *face, const struct header *header,
                      const uint8_t *payload, size_t size)
{
	struct rte_mbuf *frame = frame_take(&worker->buffers, header->size + size);

	if (unlikely(!frame)) {
		worker_count(worker, COUNT_DROP_NO_BUFFER, 1);
		return false;
	}
	memcpy(put_header(frame_bytes(frame), header), payload, size);
	emit(worker, face, frame);
	return true;
}

/* What one piece can carry. The header is sized for the largest numbers that it could hold. */
static size_t piece_room(const struct lp_fields *fields, size_t mtu)
{
	const struct lp_piece widest = {.index = UINT8_MAX, .count = UINT8_MAX};
	uint8_t header[LP_MAX_HEADER];

	return mtu - lp_put_header(header, fields, &widest, mtu);
}

static void send_in_pieces(struct worker *worker, const struct outgoing *packet, size_t mtu)
{
	static const struct lp_fields no_fields;
	size_t first_room = piece_room(&packet->fields, mtu);
	size_t room = piece_room(&no_fields, mtu);
	struct lp_piece piece = {.count = 1 + (packet->size - first_room + room - 1) / room};
	struct header header;

	worker_count(worker, COUNT_FRAGMENTED, 1);
	for (size_t sent = 0; sent < packet->size; piece.index++) {
		size_t size = RTE_MIN(packet->size - sent, sent ? room : first_room);

		piece.sequence = worker->next_sequence++;
		header.size = lp_put_header(header.bytes, sent ? &no_fields : &packet->fields,
		                            &piece, size);
		if (!emit_copy(worker, packet->face, &header, packet->wire + sent, size))
			return;
		sent += size;
	}
}

/* Builds the header. Returns false if the packet has been dealt with: dropped, or sent in pieces.
 */
static inline bool prepare(struct worker *worker, struct outgoing *packet, struct header *header)
{
	struct face *face = packet->face;
	struct lp_fields *fields = &packet->fields;
	size_t mtu = RELAXED_LOAD(face->mtu);

	if (unlikely(!RELAXED_LOAD(face->up))) {
		worker_count(worker, COUNT_DROP_FACE_DOWN, 1);
		return false;
	}
	count_on_face(worker, face, packet->kind, 1);
	if (likely(!RELAXED_LOAD(face->local_fields)))
		fields->incoming_face = 0;
	if (likely(!face->peer))
		fields->notes_size = 0;
	if (unlikely(packet->size + MARK_OVERHEAD > PACKET_MAX_SIZE && mtu > PACKET_MAX_SIZE)) {
		/* A stream does not fragment, and ndn-cxx hangs up on a frame over the packet
		 * limit. */
		fields->congestion_mark = 0;
	} else if (unlikely(RELAXED_LOAD(face->mark_due))) {
		RELAXED_STORE(face->mark_due, false);
		worker_count(worker, COUNT_CONGESTION_MARKS, 1);
		fields->congestion_mark = 1;
	}
	header->size = lp_fields_are_empty(fields)
	                       ? 0
	                       : lp_put_header(header->bytes, fields, NULL, packet->size);
	if (likely(header->size + packet->size <= mtu))
		return true;
	send_in_pieces(worker, packet, mtu);
	return false;
}

void egress_copy(struct worker *worker, struct outgoing *packet)
{
	struct header header;

	if (prepare(worker, packet, &header))
		emit_copy(worker, packet->face, &header, packet->wire, packet->size);
}

void egress_forward(struct worker *worker, struct outgoing *packet, struct rte_mbuf *frame)
{
	size_t headroom = packet->wire - (const uint8_t *)frame->buf_addr;
	struct header header;

	if (likely(prepare(worker, packet, &header))) {
		if (likely(headroom >= header.size + LINK_HEADROOM)) {
			frame_set(frame, packet->wire - header.size, header.size + packet->size);
			put_header(frame_bytes(frame), &header);
			emit(worker, packet->face, frame);
			return;
		}
		emit_copy(worker, packet->face, &header, packet->wire, packet->size);
	}
	rte_pktmbuf_free(frame);
}

/* Makes `frame` the header alone, followed by a segment that borrows the Data. */
static bool chain_stored(struct worker *worker, struct rte_mbuf *frame, const struct header *header,
                         struct stored *stored)
{
	struct rte_mbuf *borrower = rte_pktmbuf_alloc(worker->buffers.small);

	if (unlikely(!borrower || !store_lend(stored, borrower))) {
		rte_pktmbuf_free(borrower);
		return false;
	}
	put_header(frame_reset(frame, header->size), header);
	frame->next = borrower;
	frame->nb_segs = 2;
	frame->pkt_len += stored->size;
	return true;
}

void egress_stored(struct worker *worker, struct outgoing *packet, struct stored *stored,
                   struct rte_mbuf *spare)
{
	struct header header;

	if (likely(prepare(worker, packet, &header))) {
		if (stored->size >= STORE_LENDS_FROM && packet->face->chains &&
		    chain_stored(worker, spare, &header, stored)) {
			emit(worker, packet->face, spare);
			return;
		}
		if (likely(frame_can_hold(spare, header.size + stored->size))) {
			memcpy(put_header(frame_reset(spare, header.size + stored->size), &header),
			       stored->wire, stored->size);
			emit(worker, packet->face, spare);
			return;
		}
		emit_copy(worker, packet->face, &header, stored->wire, stored->size);
	}
	rte_pktmbuf_free(spare);
}

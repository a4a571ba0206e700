#include "dataplane/faces/port.h"

#include "dataplane/faces/port_udp.h"
#include "dataplane/runtime/core.h"

/* Ethernet's shortest frame, less the checksum. Not every device pads. */
#define SHORTEST_FRAME (RTE_ETHER_MIN_LEN - RTE_ETHER_CRC_LEN)
/* How often a full transmit ring is tried again before its frames are dropped. */
#define SEND_ATTEMPTS 4

struct port_link *port_link_create(const struct port *port, const struct endpoint *remote)
{
	struct ethernet ether = {.from = port->mac, .type = NDN_ETHERTYPE, .vlan = remote->scope};
	struct port_link *link = heap_aligned(sizeof(*link));

	memcpy(&ether.to, remote->address, sizeof(ether.to));
	link->header_size = ethernet_put(link->header, &ether) - link->header;
	return link;
}

/* Copies a frame that arrived in several segments into one. Takes it; may return NULL. */
static struct rte_mbuf *make_contiguous(struct worker *worker, struct rte_mbuf *chain)
{
	if (chain->pkt_len > FRAME_LARGE_SIZE) {
		worker_drop(worker, chain, COUNT_DROP_TOO_LARGE);
		return NULL;
	}
	struct rte_mbuf *frame = frame_take(&worker->buffers, chain->pkt_len);

	if (!frame) {
		worker_drop(worker, chain, COUNT_DROP_NO_BUFFER);
		return NULL;
	}
	frame_gather(chain, frame_bytes(frame));
	rte_pktmbuf_free(chain);
	return frame;
}

static bool is_for_us(const struct port *port, const struct ethernet *ether)
{
	return (rte_is_multicast_ether_addr(&ether->to) ||
	        rte_is_same_ether_addr(&ether->to, &port->mac)) &&
	       !rte_is_multicast_ether_addr(&ether->from) &&
	       !rte_is_same_ether_addr(&ether->from, &port->mac);
}

static __rte_noinline size_t unpadded_size(const uint8_t *payload, size_t size)
{
	struct tlv element;
	const uint8_t *end = tlv_read(payload, payload + size, &element);

	return end ? (size_t)(end - payload) : size;
}

/* Leaves the NDN frame alone in its buffer, without the padding that Ethernet may have added. */
static inline void strip(struct rte_mbuf *frame, size_t header_size)
{
	const uint8_t *payload = frame_bytes(frame) + header_size;
	size_t size = frame->data_len - header_size;
	/* Most frames are just one short element. */
	if (size < 2 || payload[1] >= 253 || size != 2U + payload[1])
		size = unpadded_size(payload, size);
	frame_set(frame, payload, size);
}

/* The last untagged header that had a face. Runs of frames share one. */
struct recent {
	uint64_t front, back; /* Bytes 0 to 7, and 6 to 13. */
	struct frame_label label;
};

/* Takes a frame of NDN's Ethertype, and returns it or NULL. */
static struct rte_mbuf *receive_ndn(struct core_port *use, struct rte_mbuf *frame,
                                    const struct ethernet *ether, size_t header_size,
                                    struct recent *recent)
{
	struct worker *worker = use->core->worker;
	const uint8_t *bytes = frame_bytes(frame);
	bool is_group = rte_is_multicast_ether_addr(&ether->to);
	struct endpoint from = {
		.channel = use->port->channel, .family = AF_PACKET, .scope = ether->vlan};

	memcpy(from.address, is_group ? &ether->to : &ether->from, RTE_ETHER_ADDR_LEN);

	const struct face *face = face_find(&worker->forwarder->faces, &from);

	if (!face && (is_group || ether->vlan > VLAN_MAX_ID)) {
		worker_drop(worker, frame, COUNT_DROP_NOT_FOR_US);
		return NULL;
	}
	strip(frame, header_size);
	if (!face) {
		core_take_stranger(use->core, frame, &from);
		return NULL;
	}
	*frame_label(frame) = (struct frame_label){
		.face = face->id, .sender = is_group ? (uint16_t)mix64(load64(bytes + 4)) : 0};
	if (header_size == RTE_ETHER_HDR_LEN)
		*recent = (struct recent){load64(bytes), load64(bytes + 6), *frame_label(frame)};
	return frame;
}

/* Takes the frame. Returns a labelled one, or NULL. */
static struct rte_mbuf *classify_anew(struct core_port *use, struct rte_mbuf *frame,
                                      struct recent *recent)
{
	struct ethernet ether;
	size_t header_size = ethernet_parse(frame_bytes(frame), frame->data_len, &ether);

	if (header_size == 0 || !is_for_us(use->port, &ether)) {
		worker_drop(use->core->worker, frame, COUNT_DROP_NOT_FOR_US);
		return NULL;
	}
	return ether.type == NDN_ETHERTYPE ? receive_ndn(use, frame, &ether, header_size, recent)
	                                   : port_udp_receive(use, frame, &ether, header_size);
}

unsigned port_classify(struct core_port *use, struct rte_mbuf **frames, unsigned count)
{
	struct recent recent = {0};
	unsigned kept = 0;

	for (unsigned i = 0; i < count; i++)
		prefetch(frame_bytes(frames[i]));
	for (unsigned i = 0; i < count; i++) {
		struct rte_mbuf *frame = frames[i];

		if (unlikely(frame->nb_segs > 1) &&
		    !(frame = make_contiguous(use->core->worker, frame)))
			continue;
		const uint8_t *bytes = frame_bytes(frame);

		if (likely(load64(bytes) == recent.front && load64(bytes + 6) == recent.back &&
		           recent.label.face && frame->data_len > RTE_ETHER_HDR_LEN)) {
			strip(frame, RTE_ETHER_HDR_LEN);
			*frame_label(frame) = recent.label;
		} else if (!(frame = classify_anew(use, frame, &recent))) {
			continue;
		}
		frames[kept++] = frame;
	}
	return kept;
}

static inline void add_header(struct core_port *use, struct rte_mbuf *frame,
                              const struct port_link *link)
{
	frame->data_off -= link->header_size;
	frame->data_len += link->header_size;
	frame->pkt_len += link->header_size;
	frame->ol_flags &= RTE_MBUF_F_EXTERNAL;
	if (likely(link->header_size == RTE_ETHER_HDR_LEN)) {
		memcpy(frame_bytes(frame), link->header, RTE_ETHER_HDR_LEN);
		return;
	}
	memcpy(frame_bytes(frame), link->header, link->header_size);
	if (link->ip_family)
		port_udp_finish(use, frame, link);
}

/* Wires need it. Padding would confuse only a receiver that Ethernet itself would confuse. */
static inline void pad(struct rte_mbuf *frame)
{
	if (frame->pkt_len >= SHORTEST_FRAME || frame->data_off + SHORTEST_FRAME > frame->buf_len)
		return;
	memset(frame_bytes(frame) + frame->data_len, 0, SHORTEST_FRAME - frame->data_len);
	frame->pkt_len = frame->data_len = SHORTEST_FRAME;
}

/* A queue that is building shows as a full ring or, where the device tells, a half-full one. */
static void note_backlog(struct core_port *use, struct face **faces, unsigned count, bool is_full)
{
	const struct port *port = use->port;
	bool is_long = is_full || (port->reports_backlog &&
	                           rte_eth_tx_descriptor_status(port->id, use->first_queue,
	                                                        port->tx_ring_size / 2) ==
	                                   RTE_ETH_TX_DESC_FULL);

	/* A full ring seen only now and then is one long spell of congestion. */
	if (is_long)
		use->congested_until_ns = use->core->now_ns + 20 * NS_PER_MS;
	if (likely(!use->congested_until_ns))
		return;
	is_long = use->core->now_ns < use->congested_until_ns;
	for (unsigned i = 0; i < count; i++)
		face_note_queue(faces[i], is_long ? SIZE_MAX : 0, use->core->now_ns);
	if (!is_long)
		use->congested_until_ns = 0;
}

static void transmit(struct core_port *use, struct rte_mbuf **frames, struct face **faces,
                     unsigned count)
{
	const struct port *port = use->port;
	unsigned sent = 0;

	for (unsigned attempt = 0; attempt < SEND_ATTEMPTS && sent < count; attempt++)
		sent += rte_eth_tx_burst(port->id, use->first_queue, frames + sent, count - sent);
	note_backlog(use, faces, count, sent < count);
	if (unlikely(sent < count)) {
		worker_count(use->core->worker, COUNT_DROP_OUTPUT_FULL, count - sent);
		rte_pktmbuf_free_bulk(frames + sent, count - sent);
	}
}

void port_outlet(void *context, struct rte_mbuf **frames, struct face **faces, unsigned count)
{
	struct core_port *use = context;
	struct worker *worker = use->core->worker;
	bool is_running = RCU_READ(use->port->running);
	bool pads = use->port->driver != DRIVER_MEMIF;
	unsigned kept = 0;

	if (use->sender != worker->index) {
		for (unsigned i = 0; i < count; i++)
			courier_put(&use->core->relays, use->sender, frames[i]);
		return;
	}
	for (unsigned i = 0; i < count; i++) {
		const struct port_link *link = RCU_READ(faces[i]->link);

		if (unlikely(!link || !is_running)) {
			worker_drop(worker, frames[i], COUNT_DROP_FACE_DOWN);
			continue;
		}
		add_header(use, frames[i], link);
		if (pads)
			pad(frames[i]);
		frames[kept] = frames[i];
		faces[kept++] = faces[i];
	}
	if (likely(kept > 0))
		transmit(use, frames, faces, kept);
}

void port_send_raw(struct core_port *use, struct rte_mbuf *frame)
{
	pad(frame);
	if (!RCU_READ(use->port->running))
		worker_drop(use->core->worker, frame, COUNT_DROP_FACE_DOWN);
	else if (rte_eth_tx_burst(use->port->id, use->first_queue, &frame, 1) == 0)
		worker_drop(use->core->worker, frame, COUNT_DROP_OUTPUT_FULL);
}

#include "bench/traffic/port_cable.h"

#include <stdlib.h>

#include "bench/traffic/players.h"
#include "dataplane/faces/device.h"
#include "dataplane/faces/ethernet.h"
#include "dataplane/runtime/pool.h"

#define SHORTEST_FRAME (RTE_ETHER_MIN_LEN - RTE_ETHER_CRC_LEN)

struct port_cable {
	struct cable cable;
	struct port port;
	struct ethernet interests, data;
	bool made_promiscuous;
	struct rte_mbuf *arrived[BURST], *blank[BURST], *unsent[BURST];
	unsigned arrived_count, blank_count, unsent_count;
	unsigned handed_count; /* Of those that arrived. */
};

/* The guard of every memif port, which keeps its memory mapped during a burst. */
static struct rcu guard;
static unsigned open_count;

static void flush(struct port_cable *nic)
{
	if (nic->unsent_count == 0)
		return;
	rcu_enter(&guard, 0);

	unsigned sent = rte_eth_tx_burst(nic->port.id, 0, nic->unsent, nic->unsent_count);

	rcu_leave(&guard, 0);
	nic->unsent_count -= sent;
	memmove(nic->unsent, nic->unsent + sent, nic->unsent_count * sizeof(struct rte_mbuf *));
}

static bool is_for_us(const struct port_cable *nic, const struct ethernet *header)
{
	return header->type == NDN_ETHERTYPE &&
	       (rte_is_same_ether_addr(&header->to, &nic->interests.from) ||
	        rte_is_same_ether_addr(&header->to, &nic->data.from));
}

static unsigned receive(struct cable *cable, struct arrived_frame *frames, unsigned most)
{
	struct port_cable *nic = container_of(cable, struct port_cable, cable);
	unsigned count = 0;

	flush(nic);
	/* Vector drivers give nothing unless asked for several, so a burst is always a whole one.
	 */
	if (nic->handed_count == nic->arrived_count) {
		rte_pktmbuf_free_bulk(nic->arrived, nic->arrived_count);
		rcu_enter(&guard, 0);
		nic->arrived_count = port_receive(&nic->port, 0, nic->arrived);
		rcu_leave(&guard, 0);
		nic->handed_count = 0;
	}
	while (count < most && nic->handed_count < nic->arrived_count) {
		const struct rte_mbuf *frame = nic->arrived[nic->handed_count++];
		struct ethernet header;
		size_t header_size = ethernet_parse(frame_bytes(frame), frame->data_len, &header);

		if (header_size == 0 || !is_for_us(nic, &header))
			continue;
		if (rte_is_same_ether_addr(&header.to, &nic->data.from))
			nic->data.to = header.from;
		frames[count++] = (struct arrived_frame){frame_bytes(frame) + header_size,
		                                         frame->data_len - header_size};
	}
	return count;
}

static unsigned reserve(struct cable *cable, uint8_t **buffers, unsigned most)
{
	struct port_cable *nic = container_of(cable, struct port_cable, cable);

	if (nic->blank_count < BURST &&
	    rte_pktmbuf_alloc_bulk(nic->port.pool, nic->blank + nic->blank_count,
	                           BURST - nic->blank_count) == 0)
		nic->blank_count = BURST;

	unsigned room = RTE_MIN(nic->blank_count, BURST - nic->unsent_count);
	unsigned count = RTE_MIN(room, most);

	for (unsigned i = 0; i < count; i++)
		buffers[i] = frame_bytes(nic->blank[nic->blank_count - 1 - i]);
	return count;
}

static void send_frames(struct cable *cable, const uint16_t *sizes, unsigned count)
{
	struct port_cable *nic = container_of(cable, struct port_cable, cable);

	for (unsigned i = 0; i < count; i++) {
		struct rte_mbuf *frame = nic->blank[--nic->blank_count];
		uint8_t *packet = frame_bytes(frame);
		uint8_t *start = packet - RTE_ETHER_HDR_LEN;
		size_t size = RTE_ETHER_HDR_LEN + sizes[i];

		ethernet_put(start, packet[0] == TLV_INTEREST ? &nic->interests : &nic->data);
		if (size < SHORTEST_FRAME)
			memset(start + size, 0, SHORTEST_FRAME - size);
		frame_set(frame, start, RTE_MAX(size, (size_t)SHORTEST_FRAME));
		nic->unsent[nic->unsent_count++] = frame;
	}
	flush(nic);
}

static void close_cable(struct cable *cable)
{
	struct port_cable *nic = container_of(cable, struct port_cable, cable);

	rte_pktmbuf_free_bulk(nic->arrived, nic->arrived_count);
	rte_pktmbuf_free_bulk(nic->blank, nic->blank_count);
	rte_pktmbuf_free_bulk(nic->unsent, nic->unsent_count);
	if (nic->made_promiscuous)
		rte_eth_promiscuous_disable(nic->port.id);
	port_close(&nic->port);
	pool_destroy(nic->port.pool);
	free(nic);
	if (--open_count == 0) {
		memif_guard(NULL);
		rcu_free(&guard);
	}
}

struct cable *port_cable_open(const struct port_cable_plan *plan, struct error *error)
{
	struct port_cable *nic = heap_aligned(sizeof(*nic));

	if (!port_open(&nic->port, plan->spec, plan->index, 1, error)) {
		free(nic);
		return NULL;
	}
	if (open_count++ == 0) {
		rcu_init(&guard, 1);
		memif_guard(&guard);
	}
	nic->cable = (struct cable){receive, reserve, send_frames, .close = close_cable};
	nic->interests = nic->data =
		(struct ethernet){plan->forwarder, nic->port.mac, .type = NDN_ETHERTYPE};
	if (plan->is_shared) {
		nic->interests.from = station_address(0);
		nic->made_promiscuous = rte_eth_promiscuous_get(nic->port.id) == 0 &&
		                        rte_eth_promiscuous_enable(nic->port.id) == 0;
	}
	return &nic->cable;
}

const struct port *port_cable_port(const struct cable *cable)
{
	return &container_of(cable, const struct port_cable, cable)->port;
}

#include "dataplane/faces/port_udp.h"

#include "dataplane/faces/ip_fragments.h"
#include "dataplane/runtime/core.h"

#define UDP_TO_AT 2
#define UDP_LENGTH_AT 4
#define UDP_CHECKSUM_AT 6

uint16_t port_udp_mtu(const struct port *port, int family)
{
	return RTE_MIN(port->mtu - ip_header_size(family) - UDP_HEADER_SIZE,
	               (size_t)PACKET_MAX_SIZE);
}

struct port_link *port_udp_link_create(const struct port *port, const struct ip_address *local,
                                       const struct endpoint *remote,
                                       const struct rte_ether_addr *station)
{
	const struct ethernet ether = {*station, port->mac, ethertype_of(remote->family),
	                               port->ip.vlan};
	const struct ip_packet packet = {.from = *local,
	                                 .to = ip_address_at(remote->family, remote->address),
	                                 .protocol = IPPROTO_UDP,
	                                 .hops = IP_DEFAULT_HOPS};
	struct port_link *link = heap_aligned(sizeof(*link));
	uint8_t *udp = ip_put_header(ethernet_put(link->header, &ether), &packet);

	tlv_put_big_endian(udp, port->ip.udp_port, 2);
	memcpy(udp + UDP_TO_AT, &remote->udp_port, 2);
	link->header_size = udp + UDP_HEADER_SIZE - link->header;
	link->ip_family = remote->family;
	link->udp_sum = ip_fold((uint32_t)ip_pseudo_sum(&packet) + ip_sum(udp, UDP_HEADER_SIZE));
	return link;
}

void port_udp_finish(struct core_port *use, struct rte_mbuf *frame, const struct port_link *link)
{
	const uint8_t *payload = frame_bytes(frame) + link->header_size;
	uint8_t *udp = frame_bytes(frame) + link->header_size - UDP_HEADER_SIZE;
	size_t first_size = frame->data_len - link->header_size;
	uint16_t length = frame->pkt_len - link->header_size + UDP_HEADER_SIZE;
	/* The length counts twice: it is in the pseudo-header too. */
	uint32_t sum = link->udp_sum + 2U * rte_cpu_to_be_16(length) + ip_sum(payload, first_size);

	if (frame->next) {
		uint16_t lent = ip_sum(frame_bytes(frame->next), frame->next->data_len);

		sum += first_size % 2 ? rte_bswap16(lent) : lent;
	}
	tlv_put_big_endian(udp + UDP_LENGTH_AT, length, 2);
	/* A checksum of zero would mean that there is none, so it goes as all ones. */
	ip_put_checksum(udp + UDP_CHECKSUM_AT, ip_fold(sum) == UINT16_MAX ? 0 : sum);
	/* The cores take turns with the numbers, in case a router fragments their packets. */
	use->ip_id += use->core->all->count;
	ip_resize(udp - ip_header_size(link->ip_family), link->ip_family, length,
	          use->ip_id + use->core->worker->index);
}

static struct rte_mbuf *drop(struct core_port *use, struct rte_mbuf *frame, enum counter cause)
{
	worker_drop(use->core->worker, frame, cause);
	return NULL;
}

static struct rte_mbuf *pass_to_control(struct core_port *use, struct rte_mbuf *frame)
{
	core_take_stranger(use->core, frame, &(struct endpoint){.channel = use->port->channel});
	return NULL;
}

static bool checksum_is_right(const struct port *port, const struct ip_packet *packet)
{
	uint16_t pseudo_sum = ip_pseudo_sum(packet);
	uint16_t given;

	memcpy(&given, packet->payload + UDP_CHECKSUM_AT, sizeof(given));
	if (given == 0)
		return packet->from.family == AF_INET;
	/*
	 * A kernel leaves the pseudo-header's sum there, for a NIC to finish. Over veth, a bridge
	 * or virtio nothing does, and the drivers do not pass on the flag that says so.
	 */
	if (given == pseudo_sum && port->interface.name[0])
		return true;
	return ip_fold((uint32_t)pseudo_sum + ip_sum(packet->payload, packet->size)) == UINT16_MAX;
}

/* The frame holds the whole of `packet`. */
static struct rte_mbuf *take_datagram(struct core_port *use, struct rte_mbuf *frame,
                                      const struct ethernet *ether, struct ip_packet *packet)
{
	const struct port *port = use->port;
	const uint8_t *udp = packet->payload;
	size_t length = packet->size >= UDP_HEADER_SIZE ? read16(udp + UDP_LENGTH_AT) : 0;
	struct endpoint from = {.channel = port->channel, .family = packet->from.family};

	if (length < UDP_HEADER_SIZE || length > packet->size)
		return drop(use, frame, COUNT_DROP_MALFORMED_IP);
	if (read16(udp + UDP_TO_AT) != port->ip.udp_port)
		return drop(use, frame, COUNT_DROP_NOT_FOR_US);
	packet->size = length;
	if (read16(udp) == 0 || !checksum_is_right(port, packet))
		return drop(use, frame, COUNT_DROP_MALFORMED_IP);
	memcpy(&from.udp_port, udp, sizeof(from.udp_port));
	memcpy(from.address, packet->from.bytes, sizeof(from.address));
	frame_set(frame, udp + UDP_HEADER_SIZE, length - UDP_HEADER_SIZE);

	const struct face *face = face_find(&use->core->worker->forwarder->faces, &from);

	if (likely(face != NULL)) {
		*frame_label(frame) = (struct frame_label){.face = face->id};
		return frame;
	}
	*frame_arrival(frame) = (struct udp_arrival){.to = packet->to, .station = ether->from};
	core_take_stranger(use->core, frame, &from);
	return NULL;
}

/* Takes the frame. Returns another if the datagram is now whole, and makes `packet` its own. */
static struct rte_mbuf *take_fragment(struct core_port *use, struct rte_mbuf *frame,
                                      struct ip_packet *packet)
{
	struct worker *worker = use->core->worker;
	bool dropped;
	bool is_whole = ip_fragments_add(use->fragments, packet, use->core->now_ns, &dropped);

	rte_pktmbuf_free(frame);
	worker_count(worker, COUNT_DROP_REASSEMBLY, dropped);
	if (!is_whole)
		return NULL;
	frame = frame_copy(&worker->buffers, 0, packet->payload, packet->size);
	if (frame)
		packet->payload = frame_bytes(frame);
	else
		worker_count(worker, COUNT_DROP_NO_BUFFER, 1);
	return frame;
}

struct rte_mbuf *port_udp_receive(struct core_port *use, struct rte_mbuf *frame,
                                  const struct ethernet *ether, size_t header_size)
{
	const struct ip_settings *settings = &use->port->ip;
	int family = ether->type == RTE_ETHER_TYPE_IPV6 ? AF_INET6 : AF_INET;
	bool is_group = rte_is_multicast_ether_addr(&ether->to);
	struct ip_packet packet;

	if (settings->count == 0 || ether->vlan != settings->vlan)
		return drop(use, frame, COUNT_DROP_NOT_FOR_US);
	if (ether->type == RTE_ETHER_TYPE_ARP)
		return pass_to_control(use, frame);
	if (ether->type != ethertype_of(family))
		return drop(use, frame, COUNT_DROP_NOT_FOR_US);
	if (!ip_packet_parse(family, frame_bytes(frame) + header_size,
	                     frame->data_len - header_size, &packet))
		return drop(use, frame, COUNT_DROP_MALFORMED_IP);

	bool is_own = !is_group && ip_is_own(settings, &packet.to);

	if (packet.protocol == (family == AF_INET ? IPPROTO_ICMP : IPPROTO_ICMPV6) &&
	    (is_own || (is_group && family == AF_INET6)))
		return pass_to_control(use, frame);
	if (!is_own || packet.protocol != IPPROTO_UDP)
		return drop(use, frame, COUNT_DROP_NOT_FOR_US);
	if (ip_is_fragment(&packet) && !(frame = take_fragment(use, frame, &packet)))
		return NULL;
	return take_datagram(use, frame, ether, &packet);
}

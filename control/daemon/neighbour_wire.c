#include "control/daemon/neighbour_wire.h"

#include <netinet/icmp6.h>
#include <netinet/if_ether.h>
#include <netinet/ip_icmp.h>

#include "dataplane/faces/ethernet.h"

#define ICMP_HEADER_SIZE 8
#define ICMP_CHECKSUM_AT 2
/* A solicitation or an advertisement: the header, the target, and then options of 8 bytes or more.
 */
#define DISCOVERY_FLAGS_AT 4
#define DISCOVERY_SIZE (ICMP_HEADER_SIZE + 16)
#define OPTION_UNIT 8
#define FLAG_SOLICITED 0x40
#define FLAG_OVERRIDE 0x20
/* No router has passed on a packet that still has so many. */
#define DISCOVERY_HOPS 255

static const struct rte_ether_addr broadcast = {{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}};
static const struct ip_address all_nodes = {AF_INET6, {0xff, 0x02, [15] = 1}};
/* Ethernet and IPv4, and the sizes of their addresses. */
static const uint8_t arp_start[] = {0, ARPHRD_ETHER, 0x08, 0x00, RTE_ETHER_ADDR_LEN, 4};

/* One end of an exchange. */
struct party {
	struct ip_address address;
	struct rte_ether_addr mac;
};

static struct rte_ether_addr mac_at(const uint8_t *bytes)
{
	struct rte_ether_addr mac;

	memcpy(&mac, bytes, sizeof(mac));
	return mac;
}

/* RFC 2464, section 7. */
static struct party ip6_group(const struct ip_address *group)
{
	struct party party = {*group, {{0x33, 0x33}}};

	memcpy(party.mac.addr_bytes + 2, group->bytes + 12, 4);
	return party;
}

static size_t put_arp(const struct port *port, uint16_t operation, const struct ip_address *own,
                      const struct party *to, uint8_t *out)
{
	const struct ethernet ether = {to->mac, port->mac, RTE_ETHER_TYPE_ARP, port->ip.vlan};
	const struct rte_ether_addr unknown = {0};
	uint8_t *at = mempcpy(ethernet_put(out, &ether), arp_start, sizeof(arp_start));

	at = tlv_put_big_endian(at, operation, 2);
	at = mempcpy(at, &port->mac, sizeof(port->mac));
	at = mempcpy(at, own->bytes, ip_size(AF_INET));
	at = mempcpy(at, operation == ARPOP_REPLY ? &to->mac : &unknown, sizeof(unknown));
	at = mempcpy(at, to->address.bytes, ip_size(AF_INET));
	return at - out;
}

static uint16_t icmp_sum(const struct ip_packet *packet)
{
	return ip_fold((uint32_t)ip_sum(packet->payload, packet->size) +
	               (packet->to.family == AF_INET6 ? ip_pseudo_sum(packet) : 0));
}

/* Sends the packet's payload as an ICMP message of that type. */
static size_t put_icmp(const struct port *port, struct ip_packet packet, uint8_t type,
                       const struct rte_ether_addr *station, uint8_t *out)
{
	const struct ethernet ether = {*station, port->mac, ethertype_of(packet.to.family),
	                               port->ip.vlan};

	packet.protocol = packet.to.family == AF_INET ? IPPROTO_ICMP : IPPROTO_ICMPV6;

	uint8_t *message = ip_put_header(ethernet_put(out, &ether), &packet);

	packet.payload = memcpy(message, packet.payload, packet.size);
	message[0] = type;
	tlv_put_big_endian(message + ICMP_CHECKSUM_AT, 0, 2);
	ip_put_checksum(message + ICMP_CHECKSUM_AT, icmp_sum(&packet));
	return message + packet.size - out;
}

/* With flags, it advertises `target`, which is the port's own. Without, it solicits it. */
static size_t put_discovery(const struct port *port, uint8_t flags, const struct ip_address *target,
                            const struct party *to, uint8_t *out)
{
	uint8_t message[DISCOVERY_SIZE + OPTION_UNIT] = {
		[DISCOVERY_FLAGS_AT] = flags,
		[DISCOVERY_SIZE] = flags ? ND_OPT_TARGET_LINKADDR : ND_OPT_SOURCE_LINKADDR,
		1};
	const struct ip_packet packet = {.from = flags ? *target : *ip_facing(&port->ip, target),
	                                 .to = to->address,
	                                 .hops = DISCOVERY_HOPS,
	                                 .payload = message,
	                                 .size = sizeof(message)};

	memcpy(message + ICMP_HEADER_SIZE, target->bytes, sizeof(target->bytes));
	memcpy(message + DISCOVERY_SIZE + 2, &port->mac, sizeof(port->mac));
	return put_icmp(port, packet, flags ? ND_NEIGHBOR_ADVERT : ND_NEIGHBOR_SOLICIT, &to->mac,
	                out);
}

size_t neighbour_solicit(const struct port *port, const struct ip_address *target,
                         const struct rte_ether_addr *station, uint8_t *out)
{
	struct party to = {*target, station ? *station : broadcast};
	/* The solicited-node group: RFC 4291, section 2.7.1. */
	struct ip_address group = {AF_INET6, {0xff, 0x02, [11] = 1, 0xff}};

	if (target->family == AF_INET)
		return put_arp(port, ARPOP_REQUEST, ip_facing(&port->ip, target), &to, out);
	memcpy(group.bytes + 13, target->bytes + 13, 3);
	if (!station)
		to = ip6_group(&group);
	return put_discovery(port, 0, target, &to, out);
}

size_t neighbour_announce(const struct port *port, const struct ip_address *own, uint8_t *out)
{
	if (own->family == AF_INET)
		return put_arp(port, ARPOP_REQUEST, own, &(struct party){*own, broadcast}, out);

	const struct party everyone = ip6_group(&all_nodes);

	return put_discovery(port, FLAG_OVERRIDE, own, &everyone, out);
}

static size_t answer_arp(const struct port *port, const uint8_t *bytes, size_t size,
                         struct claim *claim, uint8_t *out)
{
	struct ether_arp arp;

	if (size < sizeof(arp) || memcmp(bytes, arp_start, sizeof(arp_start)) != 0)
		return 0;
	memcpy(&arp, bytes, sizeof(arp));

	const struct party sender = {ip_address_at(AF_INET, arp.arp_spa), mac_at(arp.arp_sha)};
	const struct ip_address target = ip_address_at(AF_INET, arp.arp_tpa);

	if (!rte_is_valid_assigned_ether_addr(&sender.mac))
		return 0;
	*claim = (struct claim){sender.address, sender.mac, true};
	/* An announcement asks nothing. */
	if (ntohs(arp.arp_op) != ARPOP_REQUEST || !ip_is_own(&port->ip, &target) ||
	    ip_equal(&target, &sender.address))
		return 0;
	return put_arp(port, ARPOP_REPLY, &target, &sender, out);
}

/* Sets `mac` if an option of that type has one. Returns false if the options are faulty. */
static bool read_options(const struct ip_packet *packet, uint8_t type, struct rte_ether_addr *mac)
{
	for (size_t at = DISCOVERY_SIZE, size; at < packet->size; at += size) {
		size = packet->size - at >= OPTION_UNIT
		               ? (size_t)packet->payload[at + 1] * OPTION_UNIT
		               : 0;
		if (size == 0 || size > packet->size - at)
			return false;
		if (packet->payload[at] == type)
			*mac = mac_at(packet->payload + at + 2);
	}
	return rte_is_valid_assigned_ether_addr(mac);
}

static size_t answer_discovery(const struct port *port, const struct ip_packet *packet,
                               struct party sender, struct claim *claim, uint8_t *out)
{
	bool is_advert = packet->payload[0] == ND_NEIGHBOR_ADVERT;

	if (packet->hops != DISCOVERY_HOPS || packet->size < DISCOVERY_SIZE ||
	    !read_options(packet, is_advert ? ND_OPT_TARGET_LINKADDR : ND_OPT_SOURCE_LINKADDR,
	                  &sender.mac))
		return 0;
	const struct ip_address target =
		ip_address_at(AF_INET6, packet->payload + ICMP_HEADER_SIZE);

	if (is_advert) {
		*claim = (struct claim){target, sender.mac,
		                        packet->payload[DISCOVERY_FLAGS_AT] & FLAG_OVERRIDE};
		return 0;
	}
	if (!ip_is_own(&port->ip, &target))
		return 0;
	/* A host that is about to take the address asks from none. */
	if (!ip_is_unicast(&sender.address))
		return neighbour_announce(port, &target, out);
	*claim = (struct claim){sender.address, sender.mac, true};
	return put_discovery(port, FLAG_SOLICITED | FLAG_OVERRIDE, &target, &sender, out);
}

static size_t answer_echo(const struct port *port, struct ip_packet packet,
                          const struct party *sender, uint8_t *out)
{
	int family = packet.to.family;

	if (!ip_is_own(&port->ip, &packet.to) || !ip_is_unicast(&sender->address) ||
	    ip_header_size(family) + packet.size > port->mtu)
		return 0;
	packet.from = packet.to;
	packet.to = sender->address;
	packet.hops = IP_DEFAULT_HOPS;
	return put_icmp(port, packet, family == AF_INET ? ICMP_ECHOREPLY : ICMP6_ECHO_REPLY,
	                &sender->mac, out);
}

size_t neighbour_answer(const struct port *port, const uint8_t *frame, size_t size,
                        struct claim *claim, uint8_t *out)
{
	struct ethernet ether;
	size_t header_size = ethernet_parse(frame, size, &ether);
	struct ip_packet packet;

	*claim = (struct claim){0};
	if (header_size == 0)
		return 0;
	if (ether.type == RTE_ETHER_TYPE_ARP)
		return answer_arp(port, frame + header_size, size - header_size, claim, out);

	int family = ether.type == RTE_ETHER_TYPE_IPV6 ? AF_INET6 : AF_INET;

	if (!ip_packet_parse(family, frame + header_size, size - header_size, &packet) ||
	    ip_is_fragment(&packet) || packet.size < ICMP_HEADER_SIZE || packet.payload[1] != 0 ||
	    icmp_sum(&packet) != UINT16_MAX)
		return 0;
	const struct party sender = {packet.from, ether.from};
	uint8_t type = packet.payload[0];

	if (type == (family == AF_INET ? ICMP_ECHO : ICMP6_ECHO_REQUEST))
		return answer_echo(port, packet, &sender, out);
	if (family == AF_INET6 && (type == ND_NEIGHBOR_SOLICIT || type == ND_NEIGHBOR_ADVERT))
		return answer_discovery(port, &packet, sender, claim, out);
	return 0;
}

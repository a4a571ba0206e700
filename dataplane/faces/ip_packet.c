#include "dataplane/faces/ip_packet.h"

#include <rte_ip.h>

#include "lookup/tlv.h"

#define IP4_AT(member) offsetof(struct rte_ipv4_hdr, member)
#define IP6_AT(member) offsetof(struct rte_ipv6_hdr, member)
#define FRAGMENT_HEADER_SIZE 8

uint16_t ip_sum(const void *bytes, size_t size)
{
	return rte_raw_cksum(bytes, size);
}

uint16_t ip_pseudo_sum(const struct ip_packet *packet)
{
	/* The bytes that IPv4 leaves unused are zero. */
	return ip_fold((uint32_t)rte_raw_cksum(packet->from.bytes, sizeof(packet->from.bytes)) +
	               rte_raw_cksum(packet->to.bytes, sizeof(packet->to.bytes)) +
	               rte_cpu_to_be_16(packet->protocol) + rte_cpu_to_be_16(packet->size));
}

static bool parse_ip4(const uint8_t *bytes, size_t size, struct ip_packet *packet)
{
	size_t header_size = (size_t)(bytes[0] & 0x0f) * 4;
	size_t total = read16(bytes + IP4_AT(total_length));
	uint16_t place = read16(bytes + IP4_AT(fragment_offset));

	if (bytes[0] >> 4 != 4 || header_size < ip_header_size(AF_INET) || total < header_size ||
	    total > size || ip_sum(bytes, header_size) != UINT16_MAX)
		return false;
	*packet = (struct ip_packet){.from = ip_address_at(AF_INET, bytes + IP4_AT(src_addr)),
	                             .to = ip_address_at(AF_INET, bytes + IP4_AT(dst_addr)),
	                             .protocol = bytes[IP4_AT(next_proto_id)],
	                             .hops = bytes[IP4_AT(time_to_live)],
	                             .more = place & RTE_IPV4_HDR_MF_FLAG,
	                             .offset = (place & RTE_IPV4_HDR_OFFSET_MASK) * 8,
	                             .id = read16(bytes + IP4_AT(packet_id)),
	                             .payload = bytes + header_size,
	                             .size = total - header_size};
	return true;
}

static bool parse_ip6(const uint8_t *bytes, size_t size, struct ip_packet *packet)
{
	const uint8_t *next = bytes + ip_header_size(AF_INET6);

	*packet = (struct ip_packet){.from = ip_address_at(AF_INET6, bytes + IP6_AT(src_addr)),
	                             .to = ip_address_at(AF_INET6, bytes + IP6_AT(dst_addr)),
	                             .protocol = bytes[IP6_AT(proto)],
	                             .hops = bytes[IP6_AT(hop_limits)],
	                             .payload = next,
	                             .size = read16(bytes + IP6_AT(payload_len))};
	if (bytes[0] >> 4 != 6 || packet->size > size - ip_header_size(AF_INET6))
		return false;
	if (packet->protocol != IPPROTO_FRAGMENT)
		return true;
	if (packet->size < FRAGMENT_HEADER_SIZE)
		return false;
	packet->protocol = next[0];
	packet->offset = read16(next + 2) & ~7;
	packet->more = next[3] & 1;
	memcpy(&packet->id, next + 4, sizeof(packet->id));
	packet->payload += FRAGMENT_HEADER_SIZE;
	packet->size -= FRAGMENT_HEADER_SIZE;
	return true;
}

bool ip_packet_parse(int family, const uint8_t *bytes, size_t size, struct ip_packet *packet)
{
	if (size < ip_header_size(family))
		return false;
	return family == AF_INET ? parse_ip4(bytes, size, packet) : parse_ip6(bytes, size, packet);
}

uint8_t *ip_put_header(uint8_t *at, const struct ip_packet *packet)
{
	int family = packet->to.family;
	bool is_ip4 = family == AF_INET;

	/* IPv4's Don't Fragment stays clear, as in NFD, so a narrower path loses nothing. */
	memset(at, 0, ip_header_size(family));
	at[0] = is_ip4 ? RTE_IPV4_VHL_DEF : 6 << 4;
	at[is_ip4 ? IP4_AT(next_proto_id) : IP6_AT(proto)] = packet->protocol;
	at[is_ip4 ? IP4_AT(time_to_live) : IP6_AT(hop_limits)] = packet->hops;

	uint8_t *end = mempcpy(at + (is_ip4 ? IP4_AT(src_addr) : IP6_AT(src_addr)),
	                       packet->from.bytes, ip_size(family));

	end = mempcpy(end, packet->to.bytes, ip_size(family));
	ip_resize(at, family, packet->size, packet->id);
	return end;
}

void ip_resize(uint8_t *header, int family, size_t size, uint16_t id)
{
	if (family == AF_INET6) {
		tlv_put_big_endian(header + IP6_AT(payload_len), size, 2);
		return;
	}
	tlv_put_big_endian(header + IP4_AT(total_length), ip_header_size(AF_INET) + size, 2);
	tlv_put_big_endian(header + IP4_AT(packet_id), id, 2);
	tlv_put_big_endian(header + IP4_AT(hdr_checksum), 0, 2);
	ip_put_checksum(header + IP4_AT(hdr_checksum), ip_sum(header, ip_header_size(AF_INET)));
}

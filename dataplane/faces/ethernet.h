/* Ethernet headers, with or without one VLAN tag. Any thread. */
#pragma once

#include <rte_ether.h>

#include "dataplane/faces/ip_packet.h"
#include "lookup/tlv.h"

#define VLAN_ID_MASK 0x0fff
#define VLAN_MAX_ID 4094

struct ethernet {
	struct rte_ether_addr to, from;
	uint16_t type;
	uint16_t vlan; /* 0 for none. */
};

static inline uint16_t ethertype_of(int family)
{
	return family == AF_INET ? RTE_ETHER_TYPE_IPV4 : RTE_ETHER_TYPE_IPV6;
}

/* Returns the header's size, or 0 if nothing follows it. */
static inline size_t ethernet_parse(const uint8_t *bytes, size_t size, struct ethernet *header)
{
	if (size <= RTE_ETHER_HDR_LEN)
		return 0;
	memcpy(&header->to, bytes, RTE_ETHER_ADDR_LEN);
	memcpy(&header->from, bytes + RTE_ETHER_ADDR_LEN, RTE_ETHER_ADDR_LEN);
	header->type = read16(bytes + RTE_ETHER_HDR_LEN - 2);
	header->vlan = 0;
	if (header->type != RTE_ETHER_TYPE_VLAN)
		return RTE_ETHER_HDR_LEN;
	if (size <= RTE_ETHER_HDR_LEN + RTE_VLAN_HLEN)
		return 0;
	header->vlan = read16(bytes + RTE_ETHER_HDR_LEN) & VLAN_ID_MASK;
	header->type = read16(bytes + RTE_ETHER_HDR_LEN + 2);
	return RTE_ETHER_HDR_LEN + RTE_VLAN_HLEN;
}

/* Returns the header's end. */
static inline uint8_t *ethernet_put(uint8_t *at, const struct ethernet *header)
{
	at = mempcpy(at, &header->to, RTE_ETHER_ADDR_LEN);
	at = mempcpy(at, &header->from, RTE_ETHER_ADDR_LEN);
	if (header->vlan) {
		at = tlv_put_big_endian(at, RTE_ETHER_TYPE_VLAN, 2);
		at = tlv_put_big_endian(at, header->vlan, 2);
	}
	return tlv_put_big_endian(at, header->type, 2);
}

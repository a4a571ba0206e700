/*
 * IPv4 and IPv6 headers, and the Internet checksum. Any thread. A packet borrows the bytes that it
 * was read from. Sums are in the byte order of the wire, so they are stored as they are.
 */
#pragma once

#include "dataplane/faces/ip_settings.h"

#define UDP_HEADER_SIZE 8
#define IP_DEFAULT_HOPS 64

struct ip_packet {
	struct ip_address from, to;
	uint8_t protocol, hops;
	/* A fragment has `more`, or an `offset`, or both. */
	bool more;
	uint16_t offset;
	uint32_t id;
	const uint8_t *payload;
	size_t size;
};

static inline uint16_t read16(const uint8_t *at)
{
	return (uint16_t)(at[0] << 8 | at[1]);
}

static inline size_t ip_header_size(int family)
{
	return family == AF_INET ? 20 : 40;
}

static inline bool ip_is_fragment(const struct ip_packet *packet)
{
	return packet->more || packet->offset;
}

/*
 * Returns false for a faulty header, or a packet that is cut short. Of IPv6's extension headers it
 * reads only a Fragment header that comes first; any other is left as the protocol.
 */
bool ip_packet_parse(int family, const uint8_t *bytes, size_t size, struct ip_packet *packet);

/* Writes the header of a packet that is no fragment, and returns its end. */
uint8_t *ip_put_header(uint8_t *at, const struct ip_packet *packet);
/* Gives such a header another payload size and, for IPv4, an identification. */
void ip_resize(uint8_t *header, int family, size_t size, uint16_t id);

uint16_t ip_sum(const void *bytes, size_t size);
/* Of the pseudo-header that UDP's and ICMPv6's checksums cover. */
uint16_t ip_pseudo_sum(const struct ip_packet *packet);

/* Adds the carries back in. Bytes whose checksum is right fold to UINT16_MAX. */
static inline uint16_t ip_fold(uint32_t sum)
{
	sum = (sum >> 16) + (sum & UINT16_MAX);
	return (uint16_t)(sum + (sum >> 16));
}

static inline void ip_put_checksum(uint8_t *at, uint32_t sum)
{
	uint16_t checksum = ~ip_fold(sum);

	memcpy(at, &checksum, sizeof(checksum));
}

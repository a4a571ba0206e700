/* A port's IP addresses, and the way from them to a remote one. Plain values, for any thread. */
#pragma once

#include "dataplane/faces/address.h"

#define PORT_MAX_ADDRESSES 8

/* Unused bytes are zero. */
struct ip_address {
	uint8_t family; /* AF_INET or AF_INET6; 0 for none. */
	uint8_t bytes[16];
};

struct ip_subnet {
	struct ip_address own;
	uint8_t length;
};

struct ip_settings {
	struct ip_subnet subnets[PORT_MAX_ADDRESSES];
	struct ip_address gateways[2]; /* For IPv4, and for IPv6. */
	unsigned count;                /* Of subnets. With none, the port does not speak IP. */
	unsigned udp_port;
	unsigned vlan;      /* 0 for none. */
	unsigned refresh_s; /* How long a next hop's answer is trusted. */
};

struct ip_route {
	struct ip_address local, next_hop;
};

static inline size_t ip_size(int family)
{
	return family == AF_INET ? 4 : 16;
}

static inline struct ip_address ip_address_at(int family, const void *bytes)
{
	struct ip_address address = {.family = family};

	if (family == AF_INET)
		memcpy(address.bytes, bytes, 4);
	else
		memcpy(address.bytes, bytes, 16);
	return address;
}

static inline bool ip_equal(const struct ip_address *left, const struct ip_address *right)
{
	return memcmp(left, right, sizeof(*left)) == 0;
}

/* The host of a udp:// address, and the other way. The port is in host order. */
struct ip_address ip_of_address(const struct address *address);
struct address ip_with_port(const struct ip_address *host, uint16_t udp_port);

/* Reads a numeric address. */
bool ip_address_parse(const char *text, struct ip_address *address);
const char *ip_address_format(const struct ip_address *address, char text[INET6_ADDRSTRLEN]);

/* Whether a host on a wire can have it: it is not unspecified, loopback, multicast or broadcast. */
bool ip_is_unicast(const struct ip_address *address);
/* IPv6's fe80::/10. */
bool ip_is_link_local(const struct ip_address *address);
/* Whether it is a subnet's own number or its broadcast address, which IPv4 gives to no host. */
bool ip_is_reserved_in(const struct ip_subnet *subnet, const struct ip_address *address);

bool ip_is_own(const struct ip_settings *settings, const struct ip_address *address);
bool ip_speaks(const struct ip_settings *settings, int family);

/* Whether a face to this remote that names no port belongs on this one: it is udp://, and on a
 * subnet. */
bool ip_attracts(const struct ip_settings *settings, const struct address *remote);
/* The address from which to speak to a station on the link, or NULL if it cannot be on it. */
const struct ip_address *ip_facing(const struct ip_settings *settings,
                                   const struct ip_address *station);
/* An error says which setting is missing. */
bool ip_route_to(const struct ip_settings *settings, const struct ip_address *remote,
                 struct ip_route *route, struct error *error);

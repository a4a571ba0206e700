#include "dataplane/faces/ip_settings.h"

#include <arpa/inet.h>

struct ip_address ip_of_address(const struct address *address)
{
	return address->any.sa_family == AF_INET ? ip_address_at(AF_INET, &address->ip4.sin_addr)
	                                         : ip_address_at(AF_INET6, &address->ip6.sin6_addr);
}

struct address ip_with_port(const struct ip_address *host, uint16_t udp_port)
{
	struct sockaddr_in ip4 = {.sin_family = AF_INET, .sin_port = htons(udp_port)};
	struct sockaddr_in6 ip6 = {.sin6_family = AF_INET6, .sin6_port = htons(udp_port)};

	memcpy(&ip4.sin_addr, host->bytes, sizeof(ip4.sin_addr));
	memcpy(&ip6.sin6_addr, host->bytes, sizeof(ip6.sin6_addr));
	return host->family == AF_INET
	               ? address_from_socket(TRANSPORT_UDP, (struct sockaddr *)&ip4, sizeof(ip4))
	               : address_from_socket(TRANSPORT_UDP, (struct sockaddr *)&ip6, sizeof(ip6));
}

bool ip_address_parse(const char *text, struct ip_address *address)
{
	*address = (struct ip_address){.family = strchr(text, ':') ? AF_INET6 : AF_INET};
	return inet_pton(address->family, text, address->bytes) == 1;
}

const char *ip_address_format(const struct ip_address *address, char text[INET6_ADDRSTRLEN])
{
	return inet_ntop(address->family, address->bytes, text, INET6_ADDRSTRLEN);
}

bool ip_is_unicast(const struct ip_address *address)
{
	uint8_t first = address->bytes[0];

	/* IPv6's ::/16 has the unspecified, loopback and IPv4-mapped addresses. */
	if (address->family == AF_INET6)
		return first != 0xff && (first != 0 || address->bytes[1] != 0);
	return first != 0 && first != IN_LOOPBACKNET && first < 224;
}

bool ip_is_link_local(const struct ip_address *address)
{
	return address->family == AF_INET6 && address->bytes[0] == 0xfe &&
	       (address->bytes[1] & 0xc0) == 0x80;
}

bool ip_is_reserved_in(const struct ip_subnet *subnet, const struct ip_address *address)
{
	uint32_t number;

	/* RFC 3021 gives both addresses of a /31 to hosts. */
	if (address->family != AF_INET || subnet->length >= 31)
		return false;
	uint32_t host_bits = UINT32_MAX >> subnet->length;

	memcpy(&number, address->bytes, sizeof(number));
	number = ntohl(number) & host_bits;
	return number == 0 || number == host_bits;
}

bool ip_is_own(const struct ip_settings *settings, const struct ip_address *address)
{
	for (unsigned i = 0; i < settings->count; i++)
		if (ip_equal(&settings->subnets[i].own, address))
			return true;
	return false;
}

/* One that is not link-local, if there is one. */
static const struct ip_address *widest_of(const struct ip_settings *settings, int family)
{
	const struct ip_address *best = NULL;

	for (unsigned i = 0; i < settings->count; i++)
		if (settings->subnets[i].own.family == family && (!best || ip_is_link_local(best)))
			best = &settings->subnets[i].own;
	return best;
}

bool ip_speaks(const struct ip_settings *settings, int family)
{
	return widest_of(settings, family) != NULL;
}

static bool holds(const struct ip_subnet *subnet, const struct ip_address *address)
{
	unsigned whole = subnet->length / 8;
	unsigned bits = subnet->length % 8;

	return subnet->own.family == address->family &&
	       memcmp(subnet->own.bytes, address->bytes, whole) == 0 &&
	       (bits == 0 || (subnet->own.bytes[whole] ^ address->bytes[whole]) >> (8 - bits) == 0);
}

/* The longest of the subnets that holds the address, or NULL. */
static const struct ip_subnet *subnet_of(const struct ip_settings *settings,
                                         const struct ip_address *address)
{
	const struct ip_subnet *best = NULL;

	for (const struct ip_subnet *each = settings->subnets;
	     each < settings->subnets + settings->count; each++)
		if (holds(each, address) && (!best || each->length > best->length))
			best = each;
	return best;
}

bool ip_attracts(const struct ip_settings *settings, const struct address *remote)
{
	if (remote->transport != TRANSPORT_UDP)
		return false;
	const struct ip_address host = ip_of_address(remote);

	/* Every link has the link-local subnet. */
	return !ip_is_link_local(&host) && subnet_of(settings, &host);
}

const struct ip_address *ip_facing(const struct ip_settings *settings,
                                   const struct ip_address *station)
{
	const struct ip_subnet *subnet = subnet_of(settings, station);

	if (subnet)
		return ip_is_reserved_in(subnet, station) ? NULL : &subnet->own;
	return ip_is_link_local(station) ? widest_of(settings, AF_INET6) : NULL;
}

bool ip_route_to(const struct ip_settings *settings, const struct ip_address *remote,
                 struct ip_route *route, struct error *error)
{
	const struct ip_address *gateway = &settings->gateways[remote->family == AF_INET6];
	const struct ip_address *local = ip_facing(settings, remote);
	int version = remote->family == AF_INET ? 4 : 6;
	char text[INET6_ADDRSTRLEN];

	if (!ip_speaks(settings, remote->family))
		return fail(error, "the port has no IPv%d address; add one to its `addresses`",
		            version);
	if (!ip_is_unicast(remote) || ip_is_own(settings, remote) ||
	    (!local && subnet_of(settings, remote)))
		return fail(error, "%s cannot be another host on the port; give the peer's address",
		            ip_address_format(remote, text));
	if (local) {
		*route = (struct ip_route){*local, *remote};
		return true;
	}
	if (!gateway->family)
		return fail(error,
		            "%s is on none of the port's subnets; give the port an IPv%d `gateway`",
		            ip_address_format(remote, text), version);
	local = ip_is_link_local(gateway) ? widest_of(settings, AF_INET6)
	                                  : ip_facing(settings, gateway);
	*route = (struct ip_route){*local, *gateway};
	return true;
}

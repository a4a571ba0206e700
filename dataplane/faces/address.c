#include "dataplane/faces/address.h"

#include <arpa/inet.h>
#include <net/if.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include <bsd/string.h>
#include <rte_ether.h>

static const struct uri_scheme {
	const char *start;
	enum transport transport;
	int family;
} uri_schemes[] = {
	{"unix://", TRANSPORT_UNIX, AF_UNIX}, {"ether://", TRANSPORT_ETHER, AF_UNSPEC},
	{"udp://", TRANSPORT_UDP, AF_UNSPEC}, {"tcp://", TRANSPORT_TCP, AF_UNSPEC},
	{"udp4://", TRANSPORT_UDP, AF_INET},  {"tcp4://", TRANSPORT_TCP, AF_INET},
	{"udp6://", TRANSPORT_UDP, AF_INET6}, {"tcp6://", TRANSPORT_TCP, AF_INET6},
};

static bool is_ip(const struct address *address)
{
	return address->transport == TRANSPORT_UDP || address->transport == TRANSPORT_TCP;
}

static bool parse_path(const char *path, struct address *address, struct error *error)
{
	size_t room = sizeof(address->local.sun_path);

	if (path[0] != '/')
		return fail(error,
		            "a Unix socket needs a whole path, as in unix:///run/nfd/nfd.sock");
	address->local.sun_family = AF_UNIX;
	if (strlcpy(address->local.sun_path, path, room) >= room)
		return fail(error, "a Unix socket's path has at most %zu bytes", room - 1);
	return true;
}

static bool parse_mac(const char *text, struct address *address, struct error *error)
{
	struct rte_ether_addr mac;
	char inner[RTE_ETHER_ADDR_FMT_SIZE];
	int end = 0;

	if (sscanf(text, "[%17[0-9a-fA-F:]]%n", inner, &end) != 1 || end == 0 || text[end] ||
	    rte_ether_unformat_addr(inner, &mac) != 0)
		return fail(error, "an Ethernet address is written ether://[02:00:00:00:00:01]");
	memcpy(address->mac, mac.addr_bytes, sizeof(address->mac));
	return true;
}

/* Cuts `text` in place. `port` stays NULL if there is none. */
static bool split_host(char *text, char **host, char **port, struct error *error)
{
	char *after = strchrnul(text, ':');

	*host = text;
	if (text[0] == '[') {
		after = strchr(++*host, ']');
		if (!after)
			return fail(error, "the [ before an IPv6 address is not closed");
		*after++ = '\0';
	} else if (*after && strchr(after + 1, ':')) {
		return fail(error, "an IPv6 address goes in brackets, as in udp://[::1]:6363");
	}
	if (*after == ':') {
		*after = '\0';
		*port = after + 1;
	}
	return (**host && !*after) ||
	       fail(error, "expected a host and a port, as in 192.0.2.1:6363");
}

static bool is_port(const char *text)
{
	size_t digits = strspn(text, "0123456789");
	long port = strtol(text, NULL, 10);

	return digits <= 5 && !text[digits] && port >= 1 && port <= UINT16_MAX;
}

/* The C library would take 6363 for 0.0.24.219, and 010.0.0.1 for 8.0.0.1. */
static bool is_ipv4_shorthand(const char *host)
{
	struct in_addr ip;

	return inet_aton(host, &ip) && inet_pton(AF_INET, host, &ip) != 1;
}

static bool parse_ip(const char *text, int family, bool resolve, struct address *address,
                     struct error *error)
{
	struct addrinfo hints = {.ai_family = family,
	                         .ai_socktype = SOCK_DGRAM,
	                         .ai_flags = AI_NUMERICSERV | (resolve ? 0 : AI_NUMERICHOST)};
	struct addrinfo *found;
	char copy[NI_MAXHOST];
	char *host;
	char *port = NULL;
	size_t length = strlcpy(copy, text, sizeof(copy));

	if (length >= sizeof(copy))
		return fail(error, "the host's name is too long");
	if (length > 0 && copy[length - 1] == '/')
		copy[length - 1] = '\0';
	if (!split_host(copy, &host, &port, error))
		return false;
	if (port && !is_port(port))
		return fail(error, "a port is a number from 1 to 65535");
	if (is_ipv4_shorthand(host))
		return fail(error, "an IPv4 address is four decimal numbers with no leading zeros, "
		                   "as in 192.0.2.1:6363");

	int status = getaddrinfo(host, port ? port : RTE_STR(NDN_PORT), &hints, &found);

	if (status != 0 && !resolve)
		return fail(error, "the host is not a numeric address of the right family");
	if (status != 0)
		return fail(error, "cannot find the host: %s", gai_strerror(status));
	*address = address_from_socket(address->transport, found->ai_addr, found->ai_addrlen);
	freeaddrinfo(found);
	return true;
}

bool address_parse(const char *uri, bool resolve, struct address *address, struct error *error)
{
	memset(address, 0, sizeof(*address));
	for (size_t i = 0; i < RTE_DIM(uri_schemes); i++) {
		size_t length = strlen(uri_schemes[i].start);

		if (strncasecmp(uri, uri_schemes[i].start, length) != 0)
			continue;
		address->transport = uri_schemes[i].transport;
		if (is_ip(address))
			return parse_ip(uri + length, uri_schemes[i].family, resolve, address,
			                error);
		return address->transport == TRANSPORT_UNIX
		               ? parse_path(uri + length, address, error)
		               : parse_mac(uri + length, address, error);
	}
	return fail(error, "an address starts with unix://, udp://, tcp:// or ether://");
}

const char *address_format(const struct address *address, char text[ADDRESS_TEXT_SIZE])
{
	const char *protocol = address->transport == TRANSPORT_UDP ? "udp" : "tcp";
	const uint8_t *mac = address->mac;
	char host[INET6_ADDRSTRLEN + IF_NAMESIZE] = "";

	if (is_ip(address))
		getnameinfo(&address->any, address_socket_size(address), host, sizeof(host), NULL,
		            0, NI_NUMERICHOST);
	if (address->transport == TRANSPORT_UNIX)
		snprintf(text, ADDRESS_TEXT_SIZE, "unix://%s", address->local.sun_path);
	else if (address->transport == TRANSPORT_ETHER)
		snprintf(text, ADDRESS_TEXT_SIZE, "ether://[%02x:%02x:%02x:%02x:%02x:%02x]", mac[0],
		         mac[1], mac[2], mac[3], mac[4], mac[5]);
	else if (address->any.sa_family == AF_INET)
		snprintf(text, ADDRESS_TEXT_SIZE, "%s4://%s:%u", protocol, host,
		         ntohs(address->ip4.sin_port));
	else
		snprintf(text, ADDRESS_TEXT_SIZE, "%s6://[%s]:%u", protocol, host,
		         ntohs(address->ip6.sin6_port));
	return text;
}

struct address address_from_socket(enum transport transport, const struct sockaddr *socket,
                                   socklen_t size)
{
	struct address address;

	memset(&address, 0, sizeof(address));
	address.transport = transport;
	memcpy(&address.local, socket, RTE_MIN((size_t)size, sizeof(address.local) - 1));
	if (socket->sa_family == AF_INET6)
		address.ip6.sin6_flowinfo = 0;
	return address;
}

socklen_t address_socket_size(const struct address *address)
{
	if (address->transport == TRANSPORT_UNIX)
		return sizeof(address->local);
	return address->any.sa_family == AF_INET ? sizeof(address->ip4) : sizeof(address->ip6);
}

bool address_equal(const struct address *left, const struct address *right)
{
	return left->transport == right->transport &&
	       memcmp(&left->local, &right->local, sizeof(left->local)) == 0;
}

bool address_is_loopback(const struct address *address)
{
	if (!is_ip(address))
		return false;
	return address->any.sa_family == AF_INET
	               ? ntohl(address->ip4.sin_addr.s_addr) >> 24 == IN_LOOPBACKNET
	               : IN6_IS_ADDR_LOOPBACK(&address->ip6.sin6_addr);
}

bool address_is_multicast(const struct address *address)
{
	if (!is_ip(address))
		return address->transport == TRANSPORT_ETHER && (address->mac[0] & 1);
	return address->any.sa_family == AF_INET ? IN_MULTICAST(ntohl(address->ip4.sin_addr.s_addr))
	                                         : IN6_IS_ADDR_MULTICAST(&address->ip6.sin6_addr);
}

bool address_is_any(const struct address *address)
{
	if (!is_ip(address))
		return false;
	return address->any.sa_family == AF_INET ? address->ip4.sin_addr.s_addr == INADDR_ANY
	                                         : IN6_IS_ADDR_UNSPECIFIED(&address->ip6.sin6_addr);
}

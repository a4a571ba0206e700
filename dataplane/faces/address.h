/*
 * Where a face leads, and its spelling as a FaceUri, the way NFD writes one. Control thread only.
 */
#pragma once

#include <net/ethernet.h>
#include <netinet/in.h>
#include <sys/un.h>

#include "lookup/base/error.h"
#include "lookup/base/units.h"

#define NDN_PORT 6363
#define NDN_ETHERTYPE 0x8624
#define ADDRESS_TEXT_SIZE 128

enum transport {
	TRANSPORT_UNIX,
	TRANSPORT_UDP,
	TRANSPORT_TCP,
	TRANSPORT_ETHER,
};

/* Unused bytes are zero, so two addresses compare with memcmp. */
struct address {
	enum transport transport;
	union {
		struct sockaddr any;
		struct sockaddr_in ip4;
		struct sockaddr_in6 ip6;
		struct sockaddr_un local;
		uint8_t mac[ETHER_ADDR_LEN];
	};
};

/*
 * Reads unix:///path, ether://[MAC], or udp, udp4, udp6, tcp, tcp4 or tcp6 with a host and an
 * optional port. With `resolve`, a host's name is looked up, which may block; without, it is
 * refused.
 */
bool address_parse(const char *uri, bool resolve, struct address *address, struct error *error);

/* Writes the canonical form, such as udp4://192.0.2.1:6363, and returns `text`. */
const char *address_format(const struct address *address, char text[ADDRESS_TEXT_SIZE]);

struct address address_from_socket(enum transport transport, const struct sockaddr *socket,
                                   socklen_t size);
socklen_t address_socket_size(const struct address *address);

bool address_equal(const struct address *left, const struct address *right);
bool address_is_loopback(const struct address *address);
bool address_is_multicast(const struct address *address);
/* 0.0.0.0 or [::]. */
bool address_is_any(const struct address *address);

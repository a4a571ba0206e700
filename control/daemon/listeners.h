/* The sockets on which applications and peers reach the daemon: NFD's channels. */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

/* Among the listeners of a configuration that names none. */
#define DEFAULT_UDP_LISTENER "udp://127.0.0.1"

struct listener {
	struct daemon *daemon;
	struct address address;
	int fd;
	uint16_t channel;          /* For UDP: the number in its faces' endpoints. */
	struct acceptor *acceptor; /* For the others. */
};

/* Opens those of the configuration, or the defaults. The cores exist. */
bool listeners_open(struct daemon *daemon, struct error *error);
/* The cores have stopped. */
void listeners_close(struct daemon *daemon);

/* The node driver's channel: the listeners, and then the ports. */
bool listeners_describe(void *context, size_t index, char uri[ADDRESS_TEXT_SIZE]);

/* Their addresses, as an array that the caller owns. */
json_t *listeners_json(const struct daemon *daemon);

const struct listener *listener_of_channel(const struct daemon *daemon, uint16_t channel);
/* A UDP listener from which `remote` can be reached, so that it sees the port it knows; or NULL. */
const struct listener *listener_towards(const struct daemon *daemon, const struct address *remote);

/*
 * The kernel's interface behind an AF_PACKET or AF_XDP port: what those drivers do not ask it, or
 * do not do to it. Control thread only.
 */
#pragma once

#include <net/if.h>

#include "dataplane/faces/ip_settings.h"
#include "dataplane/sizes.h"
#include "lookup/base/error.h"

struct interface {
	char name[IF_NAMESIZE]; /* Empty for a port that has none. */
	unsigned mtu;
	bool is_promiscuous;
	/* Queues that receive and send, and those that only receive. Both are 0 if it does not say.
	 */
	unsigned paired_queues, lone_queues;
	int membership; /* A socket, which keeps multicast frames coming while it is open. */
	/* The AF_PACKET driver's, which it owns. */
	int sockets[MAX_WORKERS];
	unsigned socket_count;
};

/* Fails unless there is such an Ethernet interface. It opens nothing. */
bool interface_find(struct interface *interface, const char *name, struct error *error);

/* Once the driver has attached: lets multicast frames in, and tunes the driver's sockets. */
bool interface_claim(struct interface *interface, struct error *error);
/* Accepts one that is zeroed, or was never claimed. */
void interface_release(struct interface *interface);

/* Whether it is up and has a carrier. If so, the driver's sockets are also ready to send. */
bool interface_is_running(const struct interface *interface);

/* Whether any of the kernel's interfaces has the address. */
bool kernel_has_address(const struct ip_address *address);

/*
 * The daemon's configuration, read and checked whole before anything starts. docs/configuration.md
 * describes every key. Control thread only. A struct config owns all that it points to.
 */
#pragma once

#include "cache/scheme.h"
#include "control/network/network.h"
#include "dataplane/faces/address.h"
#include "dataplane/faces/port_spec.h"
#include "dataplane/forwarder.h"
#include "dataplane/sizes.h"
#include "lookup/rules.h"

/* `line` is where an item stands in the file, for errors found later. It is 0 for a default. */
struct config_listener {
	struct address address;
	unsigned line;
};

struct config_port {
	struct port_spec spec;
	unsigned line;
};

struct config_face {
	char *name;
	struct address remote;
	const struct config_port *port; /* NULL for a kernel socket. */
	unsigned vlan;                  /* For ether://; 0 for none. */
	unsigned mtu;                   /* 0 for the link's. */
	unsigned line;
};

struct config_route {
	struct name prefix; /* With TLV_SLACK after it. */
	const struct config_face *face;
	uint64_t cost;
	unsigned line;
};

struct config_strategy {
	struct name prefix; /* With TLV_SLACK after it. */
	enum strategy strategy;
	unsigned line;
};

/* The network that the node is a router of. */
struct config_network {
	struct network file;
	unsigned self;
	uint8_t key[NETWORK_KEY_SIZE];
	unsigned line;
};

/* Who the dashboard shows users' names and addresses to. */
enum audience {
	AUDIENCE_LOOPBACK,
	AUDIENCE_ANYONE,
	AUDIENCE_NOBODY,
};

struct config {
	char *path; /* For messages. NULL when there is no file. */
	char *node;
	struct sizes sizes;
	struct scheme_choice scheme;

	bool busy_poll;
	unsigned *cpus; /* One for each worker, or NULL to let the daemon choose. */
	unsigned cpus_line;
	bool hugepages; /* Use them if enough are free. */
	char **eal;
	size_t eal_count;

	struct config_listener *listeners;
	size_t listener_count;
	bool default_listeners; /* The file has no `listen`, so the daemon chooses; the list is
	                           empty. */
	char *control;          /* NULL to let the daemon choose. */
	unsigned control_line;
	gid_t admin_group; /* (gid_t)-1 for none. */
	unsigned face_idle_timeout_s;
	struct config_listener *http; /* NULL for none. */
	enum audience http_names;
	char **http_hosts;
	size_t http_host_count;

	struct config_port *ports;
	size_t port_count;
	struct config_face *faces;
	size_t face_count;
	struct config_route *routes;
	size_t route_count;
	uint32_t *route_order; /* Their indices by prefix, in which order the RIB takes them
	                          fastest. */
	struct config_strategy *strategies;
	size_t strategy_count;
	struct name *regions;
	size_t region_count;
	struct rules *rules; /* Compiled for the workers; NULL for none. The daemon takes them. */

	struct config_network *network; /* NULL for none. */

	uint64_t *spellings; /* A digest of each section as the file has it, for config_reload. */
};

/*
 * With a NULL path, gives the defaults. An error reads "FILE:LINE: key.path: cause", and leaves
 * nothing to free.
 */
bool config_load(struct config *config, const char *path, struct error *error);
/*
 * Loads the file of `started` again, and also fails if it changes what only a restart can.
 * `started` is the configuration with which the daemon started.
 */
bool config_reload(struct config *config, const struct config *started, struct error *error);
/* Whether it asks for no more workers, cache or PIT than an empty file does. */
bool config_is_within_defaults(const struct config *config);
void config_free(struct config *config);

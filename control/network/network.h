/*
 * A network as its file states it: routers, the links between them, and origins. It is the same on
 * every node. The lab makes one from a map. A struct network starts zeroed, owns all that it points
 * to, and does not change once it is finished. Control thread only.
 */
#pragma once

#include "cache/chart.h"
#include "dataplane/faces/address.h"
#include "lookup/name.h"

#define NETWORK_MAX_NAME 255
#define NETWORK_MAX_CONSUMERS 10000 /* Of one router. */
#define NETWORK_MAX_LINKS (MAX_NODES * MAX_NEIGHBOURS / 2)
#define NETWORK_MAX_ORIGINS 4096
#define NETWORK_MAX_PREFIXES 65536
#define NETWORK_MAX_DELAY_US 1000000
#define NETWORK_KEY_SIZE 32
#define NETWORK_HEARTBEAT_MS 250
#define NETWORK_MISSED_HEARTBEATS 5

/* An address that may be left out. */
struct network_address {
	struct address at;
	bool is_set;
};

/* `line` is where an item stands in its file, or 0. */
struct router {
	char *name;
	struct network_address address; /* udp:// or ether://, where its neighbours reach it. */
	unsigned consumers;             /* With none, it is not an edge router. */
	unsigned line;
};

struct network_link {
	uint16_t ends[2];
	uint32_t delay_us;                   /* One way. */
	struct network_address addresses[2]; /* Of each end on this link, if not the router's. */
	unsigned line;
};

struct origin {
	uint16_t router;
	struct name *prefixes; /* At least one, each with TLV_SLACK after it. */
	size_t prefix_count;
	/* Left out if its producer registers the prefixes at the router. */
	struct network_address remote;
	uint32_t delay_us; /* From the router, one way. */
	unsigned line;
};

struct network {
	char *path; /* For messages. NULL if it has no file. */
	struct router *routers;
	size_t router_count;
	struct network_link *links;
	size_t link_count;
	struct origin *origins;
	size_t origin_count;
	char *key_path; /* NULL if the file names none. */
	unsigned key_line;
	unsigned heartbeat_ms, missed_heartbeats;
	/* Of all that nodes must agree on. The order of the file and its addresses are no part. */
	uint64_t digest;
};

/*
 * These append an item, zeroed but for what is given, or return NULL at a limit. It moves when the
 * next of its kind is added. Until the network is finished, routers are numbered as they came.
 */
struct router *network_add_router(struct network *network, const char *name, struct error *error);
struct network_link *network_add_link(struct network *network, unsigned from, unsigned to,
                                      uint32_t delay_us, struct error *error);
struct origin *network_add_origin(struct network *network, unsigned router, struct error *error);
/* Copies the prefix. */
void origin_add_prefix(struct origin *origin, struct name prefix);

/*
 * Puts routers in the order of their names, and links (lower end first) and origins in an order
 * that follows from that, and sets the digest. Refuses repeated names, repeated links, a link from
 * a router to itself, and a router with more than MAX_NEIGHBOURS links. An error begins with the
 * item's place if the network has a path. Each origin's prefixes are sorted too, and heartbeat
 * settings that are 0 take their defaults.
 */
bool network_finish(struct network *network, struct error *error);
void network_free(struct network *network);

/* In a finished network; NO_NODE if there is none. */
unsigned network_find(const struct network *network, const char *name);

/*
 * Reads and finishes one. An error reads "FILE:LINE: key: cause", less the key if it comes from
 * finishing, and leaves nothing to free.
 */
bool network_load(struct network *network, const char *path, struct error *error);
/* Reads the shared secret, of which `key` is a digest. Only daemons need it. */
bool network_read_key(const struct network *network, uint8_t key[NETWORK_KEY_SIZE],
                      struct error *error);

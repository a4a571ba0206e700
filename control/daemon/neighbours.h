/*
 * The MAC addresses of a port's next hops. It holds only those that faces use, so nothing that is
 * merely heard can fill it. It does no I/O and reads no clock. Control thread only.
 */
#pragma once

#include <bsd/sys/queue.h>
#include <rte_ether.h>

#include "dataplane/faces/ip_settings.h"

#define NEIGHBOURS_MAX 4096

struct neighbour {
	LIST_ENTRY(neighbour) list;
	struct ip_address address;
	struct rte_ether_addr mac;
	bool is_resolved;
	unsigned users; /* With none, it goes at the next tick. */
	unsigned unanswered;
	uint64_t due_ns;
};

struct neighbours {
	LIST_HEAD(, neighbour) all;
	size_t count;
	uint64_t refresh_ns;
	void *context;
	/* Asks who has the address: `station` alone, or everyone if that is NULL. */
	void (*solicit)(void *context, const struct ip_address *address,
	                const struct rte_ether_addr *station);
	/* It has a new MAC address, or has left another round of questions unanswered. */
	void (*changed)(void *context, const struct neighbour *neighbour);
};

void neighbours_free(struct neighbours *table);

/*
 * Adds a user, who later subtracts one from `users`. A new entry is asked for at the next tick, and
 * meanwhile has the address `guess`, unless that is NULL. Returns NULL if the table has `most`.
 */
struct neighbour *neighbours_hold(struct neighbours *table, const struct ip_address *address,
                                  const struct rte_ether_addr *guess, size_t most);

/* A station has claimed the address. Without `overrides`, it does not displace another. */
void neighbours_hear(struct neighbours *table, const struct ip_address *address,
                     const struct rte_ether_addr *mac, bool overrides, uint64_t now_ns);

/* Makes every entry due, as when a link returns, perhaps to another network. */
void neighbours_doubt(struct neighbours *table);

void neighbours_tick(struct neighbours *table, uint64_t now_ns);

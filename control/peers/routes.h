/*
 * Routes to the network's origins, by least delay over the links that are up. Control thread only.
 *
 * When one moves, the old next hop stays behind the new until every node has had time to follow, so
 * that an Interest caught between two routers is not refused. Then those still pending are sent
 * again, the new way. With no live path, the route is the one that the file gives, so a neighbour
 * that sends no heartbeats, such as NFD, still carries traffic that has no other way.
 */
#pragma once

#include "control/node/pit_pass.h"

struct peers;

struct routes {
	struct fib origins;             /* The view's. */
	struct served_prefix *prefixes; /* In canonical order, once for each origin that has it. */
	size_t prefix_count;
	const struct paths *charted; /* With every link up. */
	uint64_t settle_ns;          /* NEVER_NS unless a route has moved. */
	struct pit_pass pass;
};

/* `faces` has the face of each of the network's origins that this router has a remote for, or 0. */
bool routes_init(struct peers *peers, const uint32_t *faces, struct error *error);
void routes_free(struct peers *peers);

/* Fails only if the RIB is full. */
bool routes_follow_view(struct peers *peers, struct error *error);
/* Returns when to call again. */
uint64_t routes_tick(struct peers *peers);

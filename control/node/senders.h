/*
 * Who is behind the faces that were made without privilege: a host, or a local user. One sender may
 * have many faces, so shares are counted here. Control thread only.
 *
 * A sender holds no more of a table than is left free. So one alone gets half, and whoever holds
 * nothing is served while there is any room.
 */
#pragma once

#include <sys/types.h>

#include "dataplane/faces/address.h"

/* Unused bytes are zero. */
struct sender_key {
	uint8_t family; /* 0 for a face of the operator's, which has no sender. */
	uint8_t bytes[16];
};

/* It lasts as long as any of its faces. */
struct sender {
	struct sender_key key;
	size_t faces;
	size_t route_weight; /* The RIB's. */
};

/* It starts zeroed. */
struct senders {
	void *tree;
};

/* A host can choose its port, any loopback address, and any address of its IPv6 /64. */
struct sender_key sender_at(const struct address *remote);
struct sender_key sender_of_user(uid_t user);

size_t senders_count_faces(const struct senders *senders, const struct sender_key *key);
/* Count a face in and out. */
struct sender *senders_hold(struct senders *senders, const struct sender_key *key);
void senders_release(struct senders *senders, struct sender *sender);

static inline bool share_has_room(size_t held, size_t used, size_t limit)
{
	return held + used < limit;
}

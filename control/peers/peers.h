/*
 * A node's part in a network: heartbeats, routes, its view, and the signalling that its scheme asks
 * for. Like the node, it does no I/O and reads no clock. Control thread only.
 */
#pragma once

#include "control/network/atlas.h"
#include "control/node/node.h"
#include "control/peers/census.h"
#include "control/peers/keeper.h"
#include "control/peers/liveness.h"
#include "control/peers/notices.h"
#include "control/peers/post.h"
#include "control/peers/routes.h"
#include "control/peers/views.h"

/* All of it is copied, but the atlas, which outlasts the node and has the scheme's grouping. */
struct peers_plan {
	struct atlas *atlas;
	unsigned self;
	const uint8_t *key;
	const uint32_t *link_faces;   /* One for each of its neighbours, in the chart's order. */
	const uint32_t *origin_faces; /* One for each of the network's origins, or 0. */
	/* No heartbeats: all nodes start together with the same scheme, and none ever fails. */
	bool is_steady;
};

struct peers {
	struct node *node;
	struct atlas *atlas;
	uint16_t self;
	uint32_t link_faces[MAX_NEIGHBOURS];
	struct seal seal;
	struct post post;
	struct liveness liveness;
	struct views views;
	struct routes routes;
	struct census census;
	struct notices notices;
	struct keeper keeper;
	struct planning *planning; /* NULL if the scheme has no planner. */
};

/* Before the workers start. The node then owns its `peers`, even after a failure. */
bool peers_join(struct node *node, const struct peers_plan *plan, struct error *error);
/* The workers have stopped, and no errand waits. */
void peers_leave(struct node *node);

/* A packet in an envelope that the workers have sent to the management face. */
void peers_receive(struct peers *peers, const struct packet *data);
/* A message that is known to be good. */
void peers_dispatch(struct peers *peers, struct message *message);
/* Returns when to call again. */
uint64_t peers_tick(struct peers *peers);

static inline const struct view *peers_view(const struct peers *peers)
{
	return peers->node->forwarder.view;
}

static inline void peers_count(const struct peers *peers, enum counter counter)
{
	peers->node->forwarder.control_counts[counter]++;
}

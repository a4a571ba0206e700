/*
 * Makes a message a Data packet signed with the network's key, and checks those that come. Control
 * thread only.
 *
 * Each start of a node is an incarnation, numbered above the last. A message names its sender's
 * and its receiver's, and has a sequence number, so it is good once, for one node, until either
 * restarts. No clocks need agree.
 */
#pragma once

#include "control/network/network.h"
#include "control/peers/message.h"
#include "dataplane/wire/packet.h"

/* The largest body that still makes a packet. */
#define SEAL_MAX_BODY (PACKET_MAX_SIZE - 112)

/* The sequence numbers that have been accepted: bit i of `seen` stands for `highest` - i. */
struct window {
	uint64_t highest, seen;
};

/* Heartbeats go by a link and the rest by a route, so each have their own numbers. */
struct contact {
	uint64_t incarnation; /* 0 until it is known. */
	uint64_t sent[2];
	struct window windows[2];
};

struct seal {
	struct hmac_ctx_st *mac;
	struct contact *contacts; /* One for each node. This node's has its own incarnation. */
	uint32_t network;         /* Of the network's digest. */
	uint16_t self, count;
	struct tlv_writer packet;
};

void seal_init(struct seal *seal, const struct network *network, unsigned self,
               const uint8_t key[NETWORK_KEY_SIZE], uint64_t incarnation);
void seal_free(struct seal *seal);

/* Notes a node's incarnation, if it is later than the one known. */
void seal_meet(struct seal *seal, unsigned node, uint64_t incarnation);

/* The frame for an incarnation of the message's peer. It lasts until the next call. */
const struct tlv_writer *seal_close(struct seal *seal, const struct message *message,
                                    uint64_t incarnation);

enum seal_verdict {
	SEAL_GOOD,
	SEAL_FORGED,
	SEAL_FOREIGN,  /* It is from a network with another file. */
	SEAL_REPLAYED, /* Or it is from an incarnation that has ended, or for another node. */
	SEAL_STRANGER, /* It is for another incarnation of this node, so it may be old. */
};

/* Of an authentic message. */
struct postmark {
	uint64_t from_incarnation, to_incarnation;
	unsigned from;
};

/* Nothing changes unless it is good. The message and the postmark are also set for a stranger. */
enum seal_verdict seal_open(struct seal *seal, const struct packet *data, struct message *message,
                            struct postmark *postmark);

/*
 * The queue of messages to other nodes. It is bounded and paced, so no burst of signalling overruns
 * a ring or a socket. Heartbeats do not wait in it. Control thread only.
 */
#pragma once

#include <bsd/sys/queue.h>

#include "control/peers/message.h"

struct peers;

struct post {
	STAILQ_HEAD(, letter) waiting;
	size_t bytes;
	uint64_t spent_until_ns; /* Each message costs a share of a second. */
};

void post_init(struct post *post);
void post_free(struct post *post);

/* Copies the message. One to this node itself comes back from the queue, unsigned. */
void post_send(struct peers *peers, const struct message *message);
void post_send_now(struct peers *peers, const struct message *message, uint64_t incarnation);

/* Whether a sender that can wait should. */
bool post_is_busy(const struct post *post);

void post_tick(struct peers *peers);
/* When that is next needed. It may be now. */
uint64_t post_deadline(const struct peers *peers);

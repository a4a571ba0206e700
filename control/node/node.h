/*
 * A node: a forwarder and the control logic around it, as one value. It does no I/O, reads no clock
 * and has no globals. A driver gives it frames and the time; it hands back frames and a deadline.
 *
 * The driver runs the workers (dataplane/worker.h), and calls everything here on one control
 * thread. It sets now_ns before each call, and calls node_tick after any change.
 */
#pragma once

#include "control/node/errands.h"
#include "control/node/faces.h"
#include "control/node/new_hops.h"
#include "control/node/periods.h"
#include "control/node/rib.h"
#include "dataplane/faces/address.h"

/* A face that a command asks for. */
struct face_request {
	struct address remote;
	const char *port; /* The name of the port that it is on, or NULL. */
};

struct node_driver {
	void *context;
	/* Gives the workers a frame as from the management face. The bytes are borrowed. */
	void (*send)(void *context, const uint8_t *frame, size_t size);
	/* The face is going: unpublish its link, and free that under RCU. May be NULL. */
	void (*close_link)(void *context, struct face_record *record);
	/* Each worker has a task, and is to be polled while worker_has_work. May be NULL. */
	void (*wake_workers)(void *context);
	/* Writes the FaceUri of one place where it listens; false past the last. May be NULL. */
	bool (*channel)(void *context, size_t index, char uri[ADDRESS_TEXT_SIZE]);
	/*
	 * Returns the face that leads there already, or else a new one, tentative and persistent;
	 * NULL on failure. One that is connecting later comes up or is removed. May be NULL.
	 */
	struct face_record *(*open_link)(void *context, const struct face_request *request,
	                                 bool *is_connecting, struct error *error);
	/* The node has a new view of its network. May be NULL. */
	void (*on_view)(void *context);
};

struct node_plan {
	struct forwarder_plan forwarder;
	struct node_driver driver;
	uint8_t management_outlet; /* What leaves by it goes to node_manage. */
	uint64_t now_ns;
	uint64_t unix_ms; /* The date at now_ns. */
};

struct node {
	struct forwarder forwarder;
	struct faces faces;
	struct rib rib;
	struct periods periods;
	struct errands errands;
	struct new_hops new_hops;
	struct management *management;
	struct peers *peers; /* NULL unless it has joined a network. */
	size_t cache_capacity,
		cache_room; /* In entries: the bound in force, and the most it can be. */
	uint64_t rule_changes;
	struct node_driver driver;
	uint64_t now_ns;
	uint64_t started_unix_ms;
	/* Added to the node's time, in milliseconds, it gives the date. The driver may correct it.
	 */
	uint64_t unix_offset_ms;
};

/* Returns NULL if memory is short. */
struct node *node_create(const struct node_plan *plan, struct error *error);
/* Removes every route and face, and runs what the RCU has deferred. The workers have stopped. */
void node_shut_down(struct node *node);
/* Shuts it down if need be. Nothing outside still holds a frame that it sent. Accepts NULL. */
void node_destroy(struct node *node);

/* Handles a frame sent to the management face. The bytes are borrowed, with TLV_SLACK after. */
void node_manage(struct node *node, const uint8_t *frame, size_t size);

/* Runs what is due, and returns when to call again, or NEVER_NS. */
uint64_t node_tick(struct node *node);

static inline uint64_t node_unix_ms(const struct node *node)
{
	return node->unix_offset_ms + node->now_ns / NS_PER_MS;
}

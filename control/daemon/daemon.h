/*
 * The daemon: the driver that gives a node real ports, sockets, lcores and time. Everything in this
 * folder runs on the control thread, in callbacks from one libevent loop.
 */
#pragma once

#include <event2/event.h>

#include "control/config/config.h"
#include "control/node/node.h"
#include "dataplane/runtime/core.h"

struct daemon {
	const struct config *config; /* The one in force: one of the next two. */
	const struct config *started_with;
	struct config *reloaded; /* Its own. NULL until a reload. */
	size_t command_rules;    /* How many of the first rules in force came from commands. */
	struct event_base *events;
	struct node *node;
	struct cores cores;

	/* Where each worker runs, and the pools of its NUMA node, which workers there share. */
	unsigned cpus[MAX_WORKERS];
	struct worker_plan places[MAX_WORKERS];
	struct rte_mempool *pools[2 * MAX_WORKERS];
	size_t pool_count;

	struct port ports[MAX_PORTS];
	size_t port_count;
	struct port_watch *port_watch;

	struct listener *listeners;
	size_t listener_count;
	struct control_socket *control;
	struct watch *watch;
	struct membership *membership; /* NULL unless it is in a network. */
	struct supervisor *supervisor; /* NULL unless a service manager listens. */
	struct taps *taps;             /* NULL unless a capture runs. */

	struct event *timer, *bell, *signals[3];
	bool is_running;
};

/* Starts serving. It borrows the configuration, and takes its rules. After a failure, it is still
 * to be stopped. */
bool daemon_start(struct daemon *daemon, struct config *config, struct error *error);
/* Returns on SIGTERM or SIGINT. */
void daemon_serve(struct daemon *daemon);
void daemon_stop(struct daemon *daemon);

/* Every callback that uses the node gets it here: it is told the time, and ticked afterwards. */
struct node *daemon_node(struct daemon *daemon);

static inline struct timeval timeval_of(uint64_t ns)
{
	uint64_t us = (ns + NS_PER_US - 1) / NS_PER_US;

	return (struct timeval){(time_t)(us / 1000000), (suseconds_t)(us % 1000000)};
}

/* Puts "FILE:LINE: key" before the error of a configured item; a default has line 0. */
bool daemon_blame(const struct daemon *daemon, unsigned line, const char *key, struct error *error);

/*
 * The daemon's driver for workers: each runs on an lcore, in a loop that polls its port queues,
 * sockets and rings, and sleeps when all are quiet.
 *
 * The control thread makes the cores before they start and frees them after they stop. A port queue
 * or a stream is written by one core only; others relay their frames to it.
 */
#pragma once

#include <sys/epoll.h>

#include "dataplane/faces/port.h"
#include "dataplane/runtime/clock.h"
#include "dataplane/worker.h"

/* How many frames each ring to the control thread holds. */
#define CONTROL_RING_SIZE 2048
#define CORE_MAX_EVENTS 64
#define CORE_SCRATCH_SIZE (32 * (size_t)FRAME_LARGE_SIZE)

enum core_outlet {
	OUTLET_MANAGEMENT,
	OUTLET_STREAM,
	OUTLET_DATAGRAM,
	OUTLET_FIRST_PORT,
};

/* What a descriptor is. An event carries a number, not a pointer, since it may outlive its object.
 */
enum watched {
	WATCH_BELL,
	WATCH_STREAM,   /* The number is the face's. */
	WATCH_DIALLED,  /* A connected UDP socket. The number is the face's. */
	WATCH_LISTENER, /* A shared UDP socket. The number is the descriptor, below its channel. */
};

/* A core's use of one port. */
struct core_port {
	struct core *core;
	struct port *port;
	unsigned first_queue; /* It polls this one, and every cores->count after it. */
	unsigned sender;      /* The core that sends for it: itself, if it has a queue. */
	uint64_t congested_until_ns;
	struct ip_fragments
		*fragments; /* NULL unless it has a queue, and the port has addresses. */
	uint16_t ip_id;
};

struct core {
	/* Other threads use these. */
	struct cores *all;
	struct rte_ring *relay;
	int epoll, bell;
	unsigned sockets;
	bool asleep __rte_cache_aligned;

	struct worker *worker __rte_cache_aligned;
	uint64_t now_ns;
	struct courier relays;
	struct core_port *ports;
	bool has_queues;
	bool control_is_due;
	uint32_t last_commander; /* The face of the last command that found its ring crowded. */
	uint64_t last_frame_ns, next_gather_ns;
	int event_count;
	struct epoll_event events[CORE_MAX_EVENTS];
	struct stream *unflushed;
	uint8_t *scratch;
	/* Frames read from sockets, on their way to the worker. */
	unsigned read_count;
	struct rte_mbuf *read[BURST];
};

struct cores {
	struct forwarder *forwarder;
	struct clock clock;
	struct port *ports;
	size_t port_count;
	struct core **each;
	unsigned count;
	bool busy_poll;
	bool crowded; /* Some cores share a CPU, so none spins without yielding. */
	bool stopping;

	/* For the control thread, which `control_bell`, an eventfd, wakes. */
	int control_bell __rte_cache_aligned;
	struct rte_ring *management; /* Frames sent to the management face. */
	struct rte_ring *strangers;  /* Frames from endpoints with no face; see frame_endpoint. */
	bool streams_ended;
	bool backlog_is_high;    /* A core sets it, then streams_ended. */
	bool stalls_are_watched; /* The control thread's own. */
	size_t stream_backlog;   /* Bytes that all streams have yet to write. */
};

/* The caller has set the members from `forwarder` to `port_count`, and the two modes. */
bool cores_init(struct cores *cores, struct error *error);
/* Runs them on the EAL's worker lcores. */
void cores_start(struct cores *cores);
/* Returns once all have stopped. */
void cores_stop(struct cores *cores);
/* Accepts cores that are zeroed or partly made. */
void cores_free(struct cores *cores);

/* From the control thread or its stand-in: gives a labelled frame to the workers. */
void cores_inject(struct cores *cores, struct rte_mbuf *frame);

/* From the control thread: sends a whole Ethernet frame on the port with that index. Takes it. */
void cores_send_raw(struct cores *cores, size_t port, struct rte_mbuf *frame);

/* Makes a core look at its rings and its worker's tasks, if it sleeps. Any thread. */
void core_wake(struct core *core);
void cores_wake(struct cores *cores);

/* From the control thread. The descriptor stays open for a grace period after it is unwatched. */
bool core_watch(struct core *core, int fd, enum watched kind, uint64_t number);
void core_unwatch(struct core *core, int fd);

/* The loop. Its argument is a struct core. */
int core_run(void *argument);

/* The core that reads a face's own socket, and writes it if it is a stream. */
static inline struct core *cores_owner(const struct cores *cores, uint32_t face)
{
	return cores->each[face % cores->count];
}

#define WATCH_KIND_SHIFT 56

static inline uint64_t watch_tag(enum watched kind, uint64_t number)
{
	return (uint64_t)kind << WATCH_KIND_SHIFT | number;
}

/* For the code of the faces, on the core's own thread. Each takes the frame. */
void core_take_bytes(struct core *core, uint32_t face, const uint8_t *bytes, size_t size);
void core_take_stranger(struct core *core, struct rte_mbuf *frame, const struct endpoint *from);

/* Where a stranger's frame came from. */
static inline struct endpoint *frame_endpoint(struct rte_mbuf *frame)
{
	return rte_mbuf_to_priv(frame);
}

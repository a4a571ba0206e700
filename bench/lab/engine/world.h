/*
 * A simulated network: real nodes, the links between them, consumers and origins, on one virtual
 * clock. `simulate` runs one from start to end; a test may also stop it and look inside.
 */
#pragma once

#include "bench/lab/engine/agenda.h"
#include "bench/lab/engine/consumers.h"
#include "bench/lab/simulation.h"
#include "control/peers/peers.h"

enum end_kind {
	END_ROUTER,
	END_CONSUMERS,
	END_ORIGIN,
};

/* One end of a link: where a frame arrives. */
struct end {
	enum end_kind kind;
	uint16_t router;
	uint32_t face;  /* At a router, the face that it comes in by. */
	uint32_t index; /* Of the link between routers, or of the origin. */
	bool joins_routers;
	uint64_t delay_ns;
	const struct end *other;
};

struct lab_router {
	struct world *world;
	struct node *node; /* NULL while it is down. */
	struct end *ends;  /* Its own end of each of its links: neighbours, consumers, origins. */
	unsigned end_count;
	struct end *consumers;    /* Their end. NULL if it has none. */
	uint64_t tick_ns;         /* When its control logic is next due. */
	uint64_t wake_ns;         /* Of its earliest EVENT_WAKE. */
	uint64_t clock_behind_ms; /* Of the date that it reads when it next starts. */
	unsigned outages, starts, next_worker;
};

/* Shown each frame that is put on a link between routers. Returns false to lose it. */
typedef bool frame_watcher(void *context, const struct end *to, const uint8_t *frame, size_t size);
/* Is given each frame that reaches consumers or an origin, in their place. */
typedef void frame_host(void *context, const struct end *at, const uint8_t *frame, size_t size);

struct world {
	const struct scenario *scenario;
	const struct network *network;
	struct atlas *atlas;
	struct buffers buffers;
	size_t pit_entries;
	uint64_t now_ns;
	struct agenda frames, timers;
	struct lab_router *routers;
	struct end *ends;
	unsigned *link_outages;
	uint16_t *failed; /* For each failure, the router that it stopped. */
	struct random random;
	size_t buffers_in_flight;
	struct provenance provenance; /* Of the Data that the present frame may cause. */
	/* Frames between the present router's workers and its control logic. */
	struct rte_ring *to_control;
	struct consumers consumers;
	bool is_measuring, is_cramped; /* The second: some PIT has been full. */
	struct outcome outcome;
	frame_watcher *watcher; /* These two may be NULL. */
	frame_host *host;
	void *context;
	bool has_failed;
	struct error error;
};

/* Returns NULL on failure. It borrows the scenario. */
struct world *world_create(const struct scenario *scenario, size_t pit_entries,
                           struct error *error);
void world_destroy(struct world *world);

/* Runs up to a time, or with NEVER_NS until the last request has ended. False if `error` is set. */
bool world_run(struct world *world, uint64_t until_ns);

/* Puts a frame on the link from `from`, and takes it. */
void world_send(struct world *world, const struct end *from, struct rte_mbuf *frame);
/* A buffer of that size, or NULL, and then the world has failed. */
struct rte_mbuf *world_take_buffer(struct world *world, size_t size);
/* The router's own end of its link to a neighbour. */
const struct end *router_end_towards(const struct lab_router *router, unsigned neighbour);

/* router.c */
bool router_start(struct lab_router *router);
void router_stop(struct lab_router *router);
/* Takes the frame. */
void router_receive(struct lab_router *router, uint32_t face, struct rte_mbuf *frame);
void router_wake(struct lab_router *router);

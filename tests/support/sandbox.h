/*
 * A small world of the lab's, for tests of cooperation. Routers go by number, and the origin at
 * router n serves /o<n>. With a workload, the lab's consumers ask. Without one, the test asks, and
 * the sandbox keeps every frame. One sandbox exists at a time.
 */
#pragma once

#include "bench/lab/engine/world.h"
#include "bench/lab/workload_plan.h"
#include "tests/support/packets.h"

#define ROUTER(number) (UINT32_C(1) << (number))
#define SANDBOX_ROUTERS 32
#define SANDBOX_FAILURES 16
/* Of the Data that an origin gives a test. */
#define SANDBOX_FRESHNESS_MS 1000
#define SANDBOX_DATA(uri) DATA(uri, .freshness_ms = SANDBOX_FRESHNESS_MS)

struct sandbox_plan {
	const char *links; /* As in "0-1 1-2:5", where 5 is a delay in ms. The default is 1. */
	uint32_t origins;  /* A set of ROUTER(n). */
	uint32_t origin_delay_ms;
	uint32_t core;      /* Those that have no consumers. */
	const char *scheme; /* As in "cpepc tau=0.1". */
	enum eviction eviction;
	struct workload_plan workload;
	/* Its defaults are 10 entries, 1 worker and a lifetime of 4 s. */
	struct scenario scenario;
};

/* A frame that was put on a link. `to` is NO_NODE for consumers and origins. */
struct crossing {
	uint64_t at_ns;
	unsigned from, to;
	enum end_kind end;
	enum packet_kind kind;
	struct packet packet;
	uint8_t *frame;
	size_t size;
};

struct sandbox {
	struct topology topology;
	struct workload_plan workload;
	struct scenario scenario;
	struct failure failures[SANDBOX_FAILURES];
	struct world *world;
	struct crossing *crossings;
	size_t crossing_count;
	/* Shown each frame between routers. Returns whether to lose it. May be NULL. */
	bool (*loses)(const struct crossing *crossing);
	bool keeps_frames;
	/* A digest of the name, the nonce and the link of each Interest that followed the FIB. */
	uint64_t *steps;
	size_t step_count;
	unsigned longest_trip; /* Of an envelope, in links. */
	uint32_t nonce;
};

extern struct sandbox sandbox;

/* It closes the last one. */
#define SANDBOX(...) sandbox_open(&(struct sandbox_plan){.links = __VA_ARGS__})
void sandbox_open(const struct sandbox_plan *plan);
int sandbox_close(void **state);
#define SANDBOX_TEST(test) cmocka_unit_test_teardown(test, sandbox_close)

/* Writes the links of a ring with chords, so that no single failure parts it. */
void sandbox_draw_ring(char *links, size_t room, unsigned routers, struct random *random);

void sandbox_wait_ms(uint64_t ms);
/* Until the workload's last request has ended. */
void sandbox_finish(void);
/* Forgets the frames so far. */
void sandbox_forget(void);

/* From the router's consumer. */
void sandbox_send(unsigned router, struct wire frame);
/* The same, with a new nonce: ASK(0, "/o1/a", .selectors = MUST_BE_FRESH). */
#define ASK(router, ...) sandbox_send(router, INTEREST(__VA_ARGS__, .nonce = ++sandbox.nonce))
/* As if one router had sent it to its neighbour. */
void sandbox_inject(unsigned from, unsigned to, struct wire frame);
/* Puts SANDBOX_DATA into a store, as a worker would. */
void sandbox_store(unsigned router, const char *uri);

struct node *sandbox_node(unsigned router);
const struct view *sandbox_view(unsigned router);
/* NULL if the router does not hold it. */
struct stored *sandbox_find(unsigned router, const char *uri);
/* The set of routers that hold it. */
uint32_t sandbox_holders(const char *uri);
/* Over a set of routers, since each last started. */
uint64_t sandbox_count(uint32_t routers, enum counter counter);
#define EVERY_ROUTER UINT32_MAX

/* `from` and `to` are sets, or 0 for any. */
struct sought {
	enum packet_kind kind;
	enum envelope_kind envelope;
	uint32_t from, to;
	enum end_kind end;
};

/* The first frame kept that is like this, or NULL; and how many are. */
#define SEEN(...) sandbox_seen(&(struct sought){.kind = __VA_ARGS__})
#define COUNT_SEEN(...) sandbox_count_seen(&(struct sought){.kind = __VA_ARGS__})
const struct crossing *sandbox_seen(const struct sought *sought);
size_t sandbox_count_seen(const struct sought *sought);
/* A note of a frame that must exist, or UINT64_MAX. */
uint64_t crossing_number(const struct crossing *crossing, enum note note);
/* The same, for a list of nodes, as a set. */
uint32_t crossing_nodes(const struct crossing *crossing, enum note note);

/* sandbox_checks.c */

/* The router's consumer has been given this and nothing else. Returns when, in ms. */
uint64_t assert_given(unsigned router, struct wire data);
/* No Interest has crossed a link twice in the same direction. */
void assert_no_loop(void);
void assert_within_capacity(void);
/* No PIT has an entry, no buffer is lost, and nothing was malformed or found a queue full. */
void assert_at_rest(void);
/* In a network that is whole, all follow their community's first in rank of those alive. */
void assert_one_leader(void);
/* A leader's index lists just what its members hold, and no two of them hold the same. */
void assert_one_copy_indexed(void);

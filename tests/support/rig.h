/*
 * A whole node in one thread, on a virtual clock and with no sockets. A test gives it frames and
 * time, and reads what each face was sent. Management works as it does in the daemon.
 *
 * Frames go to the workers in turn, whoever owns their names, as they do from a NIC's queues.
 */
#pragma once

#include "control/node/node.h"
#include "dataplane/worker.h"
#include "tests/support/check.h"
#include "tests/support/packets.h"

#define RIG_UNIX_MS UINT64_C(1700000000000)

/* Zero takes a roomy default. The default scheme is lce. */
struct rig_plan {
	struct sizes sizes;
	const char *scheme;
	uint64_t seed;
};

/* A frame that left the node, parsed. */
struct sent {
	TAILQ_ENTRY(sent) order;
	uint32_t face;
	unsigned segments;
	enum packet_kind kind;
	struct packet packet;
	struct wire frame;
};

struct rig {
	struct node *node;
	uint64_t now_ns;
	unsigned next_worker;
	uint64_t history; /* A hash of every frame sent so far, its face and its time. */
	TAILQ_HEAD(, sent) unread;
	struct sent *last_read;
	struct rte_ring *commands; /* Frames on their way to management. */
	/* While `holding` is set, sent buffers stay out, as in a NIC's queue, until rig_release. */
	bool holding;
	unsigned held_count;
	struct rte_mbuf *held[BURST];
};

struct rig *rig_create(const struct rig_plan *plan);
void rig_destroy(struct rig *rig);
/* Replaces the node with a new one, which has as many workers unless the plan says otherwise. */
void rig_restart(struct rig *rig, const struct rig_plan *plan);

/*
 * A test listed with RIG_TEST finds a fresh rig in *state, and fails if it leaves a frame unread
 * or leaks a buffer.
 * RIG_RUN runs a list with one worker and again with four.
 */
#define RIG_TEST(test) cmocka_unit_test_setup_teardown(test, rig_set_up, rig_tear_down)
#define RIG_RUN(tests)                                                              \
	(cmocka_run_group_tests_name("1 worker", tests, rig_use_one_worker, NULL) + \
	 cmocka_run_group_tests_name("4 workers", tests, rig_use_four_workers, NULL))
int rig_use_one_worker(void **state);
int rig_use_four_workers(void **state);
int rig_set_up(void **state);
int rig_tear_down(void **state);

/* Adds a face that is up and returns its number: RIG_FACE(rig, .local = true, .mtu = 1500). */
#define RIG_FACE(rig, ...) rig_add_face(rig, &(struct face_plan){.face = {__VA_ARGS__}})
uint32_t rig_add_face(struct rig *rig, const struct face_plan *model);
struct face_record *rig_record(const struct rig *rig, uint32_t face);
void rig_remove_face(struct rig *rig, uint32_t face);
/* A static route that longer prefixes inherit. */
void rig_route(struct rig *rig, const char *prefix, uint32_t face, uint64_t cost);
void rig_strategy(struct rig *rig, const char *prefix, enum strategy strategy);

/* Gives the node a frame from a face, and runs it until it has nothing more to do. */
void rig_send(struct rig *rig, uint32_t face, struct wire frame);
/* Only leaves it in the next worker's inbox, so that several frames make one burst. */
void rig_queue(struct rig *rig, uint32_t face, struct wire frame);
/* Runs one worker for one burst. Returns how many frames it took. */
unsigned rig_step(struct rig *rig, unsigned worker);
/* Runs everything that is due now. Returns the next deadline. */
uint64_t rig_settle(struct rig *rig);
/* Moves the clock on, and wakes the node only at the deadlines that it has asked for. */
void rig_wait_ms(struct rig *rig, uint64_t ms);
void rig_release(struct rig *rig);

/* The oldest unread frame to a face (0 for any), or NULL. It lasts until the next one is read. */
const struct sent *rig_read(struct rig *rig, uint32_t face);
/* Forgets the unread frames, and returns how many there were. */
size_t rig_discard(struct rig *rig);
struct forwarder_totals rig_totals(const struct rig *rig);

/* The face's next frame is exactly this one. */
#define assert_sent(rig, face, frame) rig_check_sent(rig, face, frame, __FILE__, __LINE__)
#define assert_nacked(rig, face, interest, reason) \
	assert_sent(rig, face, LINKED(interest, .nack_reason = (reason)))
/* No face has an unread frame. */
#define assert_silent(rig) rig_check_silent(rig, __FILE__, __LINE__)
#define assert_counted(rig, counter, count) \
	assert_int_equal(rig_totals(rig).counts[COUNT_##counter], count)
void rig_check_sent(struct rig *rig, uint32_t face, struct wire frame, const char *file, int line);
void rig_check_silent(const struct rig *rig, const char *file, int line);

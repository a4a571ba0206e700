/*
 * This node's copy of the plan, and how plans spread. Control thread only.
 *
 * A new plan goes down the tree of least delay from the planner, as its differences from the last,
 * so each link carries it once. A node whose result has another digest, or that hears of a later
 * plan than its own, fetches the shards that differ. Plans also spread up the tree, so a planner
 * that has just started learns the one in force.
 */
#pragma once

#include "control/peers/message.h"
#include "control/plan/copies.h"

struct peers;

struct replica {
	struct copies copies;
	uint64_t version; /* Of the last whole plan. Later plans have higher ones. */
	uint32_t digest;  /* Of that. While the copies have another, they are being changed. */
	uint16_t parent;  /* NO_NODE at the planner. */
	uint16_t child_count;
	uint16_t *children;
	uint64_t parent_incarnation;
	uint64_t check_from_ns; /* The earliest time to ask for shards again. */
	uint64_t remind_ns, remind_wait_ns;
	uint64_t ask_again_ns; /* While it lacks the newest plan. */
	uint64_t echo_ns; /* When to tell children of the plan that they should have by then. */
	uint64_t newest;  /* The highest version heard of. */
	uint16_t source;  /* Who told of that. */
	/* The network has changed, so even the same plan is issued anew, to outrank any from
	 * another side of a partition. */
	bool must_issue;
};

void replica_init(struct peers *peers, struct replica *replica);
void replica_free(struct replica *replica);

void replica_follow_view(struct peers *peers, struct replica *replica, unsigned planner);
/*
 * At the planner: makes this the plan, if it differs. Only with most routers in reach does it take
 * its version from the clock, so a minority's plans give way when a partition heals.
 */
void replica_issue(struct peers *peers, struct replica *replica, const struct copies *plan,
                   bool has_majority);
void replica_on_message(struct peers *peers, struct replica *replica, struct message *message);
/* Returns when to call again. */
uint64_t replica_tick(struct peers *peers, struct replica *replica);

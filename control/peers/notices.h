/*
 * Tells those who keep a directory what this node stores. Control thread only.
 *
 * Changes go in numbered batches. Whenever a keeper may have missed some, or is new, the node makes
 * a round: it lists all that it has, and the keeper forgets the rest. Rounds rest in proportion to
 * their length, so under any load or loss signalling stays bounded and a directory catches up.
 */
#pragma once

#include "control/node/errands.h"
#include "control/peers/message.h"

#define NOTICE_SIZE 6
/* A batch's flags. */
#define NOTICES_BEGIN_ROUND 1
#define NOTICES_IN_ROUND 2
#define NOTICES_FULL_OCCUPANCY UINT16_MAX

struct peers;

/* Directory keys. */
struct key_list {
	uint64_t *keys;
	size_t count;
};

struct round {
	struct errand errand;
	struct key_list surplus; /* In order. These leave the store. */
	size_t slots[MAX_WORKERS];
	bool is_running;
};

struct notices {
	struct round round;
	struct key_list surplus; /* For the next round. */
	uint64_t keepers;        /* A digest of them, with their incarnations. */
	uint64_t lost;           /* By the journals, when last read. */
	uint64_t batch_ns, next_batch_ns, quiet_ns, next_reminder_ns;
	uint64_t round_began_ns, rest_until_ns;
	uint32_t sequence;
	uint8_t flags;
	bool wants_round;
};

void notices_init(struct peers *peers);
void notices_free(struct notices *notices);

void notices_follow_view(struct peers *peers);
void notices_on_recount(struct peers *peers, struct message *message);
/* Returns when to call again. */
uint64_t notices_tick(struct peers *peers);

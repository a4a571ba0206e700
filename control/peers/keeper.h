/*
 * Keeps this node's directory from the notices that holders send (notices.h), and asks a holder for
 * a round whenever it cannot be sure of having them all. Control thread only.
 */
#pragma once

#include "control/peers/message.h"
#include "lookup/base/error.h"

/* The bound on a directory, however large the caches are. */
#define KEEPER_MOST_LISTED ((size_t)1 << 26)

struct peers;

struct keeper {
	/* One for each node. NULL if the scheme keeps no directory. */
	struct holder_state *holders;
	uint64_t next_ask_ns;
};

bool keeper_init(struct peers *peers, struct error *error);
void keeper_free(struct keeper *keeper);

/* Whether, in the present view, one node keeps a directory of what another holds. */
bool keeper_keeps(const struct peers *peers, unsigned keeper, unsigned holder);

void keeper_follow_view(struct peers *peers);
void keeper_on_notices(struct peers *peers, struct message *message);
/* Asks again for the rounds that have not come. Returns when to call again. */
uint64_t keeper_tick(struct peers *peers);

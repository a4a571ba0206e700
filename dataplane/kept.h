/* Sending the Interest that a PIT entry keeps, when no frame of it is at hand. Workers only. */
#pragma once

#include "dataplane/worker.h"

struct kept {
	struct pit_entry *entry;
	uint8_t *wire;
	struct packet interest;
	struct fib_guess route;  /* It starts empty. */
	struct lp_fields fields; /* For when it is sent upstream. They start empty. */
};

void kept_parse(struct worker *worker, struct pit_entry *entry, struct kept *kept);
/* Sends it to the cheapest next hop that has not been asked. Returns false if there is none. */
bool kept_try_next_hop(struct worker *worker, struct kept *kept);
/*
 * For when routes move: sends it to the best next hop with a new nonce, even if that has refused it
 * or waits for it too. Returns false if that may still answer, or if nobody else waits.
 */
bool kept_try_best_hop(struct worker *worker, struct kept *kept);

/* If the entry's strategy is multicast, sends it to every next hop that has not been asked. */
void kept_reach_new_hops(struct worker *worker, struct pit_entry *entry);
/* The same as kept_try_best_hop, if the entry waits on a peer. */
void kept_reroute(struct worker *worker, struct pit_entry *entry);

/* Nacks one face, which then waits no more. */
void kept_nack(struct worker *worker, struct kept *kept, struct pit_in *in, uint8_t reason);
/*
 * Nacks every face, and ends the entry. But while its route moves, peers may refuse only because
 * they have yet to follow, and it waits to be rerouted.
 */
void kept_refuse(struct worker *worker, struct kept *kept, uint8_t reason);

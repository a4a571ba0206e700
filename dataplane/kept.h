/* Sending the Interest that a PIT entry keeps, when no frame of it is at hand. Workers only. */
#pragma once

#include "dataplane/worker.h"

struct kept {
	struct pit_entry *entry;
	uint8_t *wire;
	struct packet interest;
};

void kept_parse(struct worker *worker, struct pit_entry *entry, struct kept *kept);
/* Makes it the Interest that one of the waiting faces sent. */
void kept_set_nonce(struct kept *kept, uint32_t nonce);
/* Sends it to the cheapest next hop that has not been asked. Returns false if there is none. */
bool kept_try_next_hop(struct worker *worker, struct kept *kept);

/* If the entry's strategy is multicast, sends it to every next hop that has not been asked. */
void kept_reach_new_hops(struct worker *worker, struct pit_entry *entry);

#include "dataplane/kept.h"

#include "dataplane/egress.h"
#include "dataplane/pipeline.h"
#include "dataplane/strategy.h"

void kept_parse(struct worker *worker, struct pit_entry *entry, struct kept *kept)
{
	kept->entry = entry;
	kept->wire = pit_interest_wire(&worker->pit, entry);
	packet_parse(&worker->forwarder->key, kept->wire, entry->interest_size, &kept->interest);
}

void kept_set_nonce(struct kept *kept, uint32_t nonce)
{
	kept->interest.nonce = nonce;
	memcpy(kept->wire + kept->interest.nonce_at, &nonce, sizeof(nonce));
}

bool kept_try_next_hop(struct worker *worker, struct kept *kept)
{
	struct pit_entry *entry = kept->entry;

	for (const struct pit_in *in = pit_first_in(entry); in;
	     in = pit_next_in(&worker->pit, in)) {
		const struct request request = {
			&kept->interest, waiting_face(worker, in), entry, {0}};
		struct outgoing interest = {request.downstream ? strategy_untried(worker, &request)
		                                               : NULL,
		                            COUNT_OUT_INTERESTS,
		                            kept->wire,
		                            entry->interest_size,
		                            {.incoming_face = in->face}};

		kept_set_nonce(kept, in->nonce);
		if (interest.face &&
		    record_upstream(worker, entry, interest.face, &kept->interest)) {
			egress_copy(worker, &interest);
			return true;
		}
	}
	return false;
}

void kept_reach_new_hops(struct worker *worker, struct pit_entry *entry)
{
	struct kept kept;

	kept_parse(worker, entry, &kept);
	if (entry->marks & MARK_DIRECTED ||
	    strategy_for(worker, &kept.interest.name) != STRATEGY_MULTICAST)
		return;
	while (kept_try_next_hop(worker, &kept))
		;
}

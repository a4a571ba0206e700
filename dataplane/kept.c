#include "dataplane/kept.h"

#include "dataplane/egress.h"
#include "dataplane/pipeline.h"
#include "dataplane/strategy.h"

void kept_parse(struct worker *worker, struct pit_entry *entry, struct kept *kept)
{
	kept->entry = entry;
	kept->fields = (struct lp_fields){0};
	kept->route = (struct fib_guess){0};
	kept->wire = pit_interest_wire(&worker->pit, entry);
	packet_parse(&worker->forwarder->key, kept->wire, entry->interest_size, &kept->interest);
}

/* Makes it the Interest that one of the waiting faces sent. */
static void set_nonce(struct kept *kept, uint32_t nonce)
{
	kept->interest.nonce = nonce;
	memcpy(kept->wire + kept->interest.nonce_at, &nonce, sizeof(nonce));
}

static bool send_to(struct worker *worker, struct kept *kept, struct face *face, uint32_t nonce)
{
	struct outgoing interest = {face, COUNT_OUT_INTERESTS, kept->wire,
	                            kept->entry->interest_size, kept->fields};

	set_nonce(kept, nonce);
	if (!face || !record_upstream(worker, kept->entry, face, &kept->interest))
		return false;
	egress_copy(worker, &interest);
	return true;
}

bool kept_try_next_hop(struct worker *worker, struct kept *kept)
{
	for (const struct pit_in *in = pit_first_in(kept->entry); in;
	     in = pit_next_in(&worker->pit, in)) {
		bool is_far = in->face >= FACE_FIRST_FAR;
		const struct face *face = waiting_face(worker, in);
		const struct request request = {&kept->interest, is_far ? &far_downstream : face,
		                                kept->entry, kept->route};

		kept->fields.incoming_face = is_far ? 0 : in->face;
		if (face && send_to(worker, kept, strategy_untried(worker, &request),
		                    is_far ? (uint32_t)random_next(&worker->random) : in->nonce))
			return true;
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

static bool another_waits(const struct worker *worker, const struct pit_entry *entry, uint32_t face)
{
	for (const struct pit_in *in = pit_first_in(entry); in; in = pit_next_in(&worker->pit, in))
		if (in->face != face && waiting_face(worker, in))
			return true;
	return false;
}

static struct face *best_hop(struct worker *worker, const struct kept *kept)
{
	const struct request request = {&kept->interest, &far_downstream, NULL, {0}};
	struct choice choice;

	return strategy_choose(worker, &request, &choice) == CHOICE_SEND ? choice.faces[0] : NULL;
}

static bool try_hop(struct worker *worker, struct kept *kept, struct face *best)
{
	if (!best)
		return false;
	const struct pit_out *out = pit_find_out(&worker->pit, kept->entry, best->id);

	/* The way may lead back through a router that has seen the old nonce. */
	return !(out && upstream_is_pending(worker, out)) &&
	       another_waits(worker, kept->entry, best->id) &&
	       send_to(worker, kept, best, (uint32_t)random_next(&worker->random));
}

bool kept_try_best_hop(struct worker *worker, struct kept *kept)
{
	return try_hop(worker, kept, best_hop(worker, kept));
}

static bool follows_the_network(const struct worker *worker, struct pit_entry *entry)
{
	const struct pit_out *out = pit_first_out(entry);
	const struct face *asked = out ? face_get(&worker->forwarder->faces, out->face) : NULL;

	return asked && asked->peer && !(entry->marks & MARK_DIRECTED);
}

void kept_reroute(struct worker *worker, struct pit_entry *entry)
{
	struct pit_out *out = pit_first_out(entry);
	struct kept kept;

	if (!follows_the_network(worker, entry) || has_expired(worker, entry))
		return;
	kept_parse(worker, entry, &kept);

	struct face *best = best_hop(worker, &kept);
	bool has_one_way = best && strategy_for(worker, &kept.interest.name) == STRATEGY_BEST_ROUTE;

	/* What went another way is taken for lost, or it would hold back Interests once that way is
	 * mended. Its Data is still welcome. */
	for (; has_one_way && out; out = pit_next_out(&worker->pit, out))
		if (out->face != best->id)
			out->expiry_ns = RTE_MIN(out->expiry_ns, worker->now_ns);
	worker_count(worker, COUNT_REROUTED, try_hop(worker, &kept, best));
}

void kept_nack(struct worker *worker, struct kept *kept, struct pit_in *in, uint8_t reason)
{
	struct outgoing nack = {waiting_face(worker, in),
	                        COUNT_OUT_NACKS,
	                        kept->wire,
	                        kept->entry->interest_size,
	                        {.token = in->token,
	                         .token_size = in->token_size,
	                         .nack_reason = reason,
	                         .envelope = envelope_back(worker, in->face)}};

	in->expiry_ns = 0;
	if (!nack.face || nack.face->multi_access)
		return;
	set_nonce(kept, in->nonce);
	egress_copy(worker, &nack);
}

void kept_refuse(struct worker *worker, struct kept *kept, uint8_t reason)
{
	if (follows_the_network(worker, kept->entry) &&
	    view_route_is_moving(worker->station.view, &kept->interest.name))
		return;
	for (struct pit_in *in = pit_first_in(kept->entry); in; in = pit_next_in(&worker->pit, in))
		kept_nack(worker, kept, in, reason);
	give_up_entry(worker, kept->entry);
}

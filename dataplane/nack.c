/*
 * The incoming Nack pipeline. Once no face that was asked can still answer, best-route tries the
 * next hop, and when there is none, passes the mildest of the reasons downstream.
 */
#include "dataplane/detour.h"
#include "dataplane/kept.h"
#include "dataplane/pipeline.h"
#include "dataplane/strategy.h"

struct upstreams {
	unsigned pending;
	uint32_t last_pending;
	uint8_t mildest_reason;
};

static struct upstreams survey(const struct worker *worker, struct pit_entry *entry)
{
	struct upstreams upstreams = {.mildest_reason = NACK_UNSPECIFIED};

	for (const struct pit_out *out = pit_first_out(entry); out;
	     out = pit_next_out(&worker->pit, out)) {
		if (upstream_is_pending(worker, out)) {
			upstreams.pending++;
			upstreams.last_pending = out->face;
		} else if (out->nack_reason) {
			upstreams.mildest_reason =
				RTE_MIN(upstreams.mildest_reason, out->nack_reason);
		}
	}
	return upstreams;
}

static void best_route_on_nack(struct worker *worker, struct pit_entry *entry)
{
	struct upstreams upstreams = survey(worker, entry);
	struct kept kept;

	kept_parse(worker, entry, &kept);
	if (upstreams.pending > 0) {
		/* If the only hope is a face that waits for us, each would wait for the other. */
		struct pit_in *in =
			pit_find_in(&worker->pit, entry, upstreams.last_pending, worker->now_ns);

		if (upstreams.pending == 1 && in)
			kept_nack(worker, &kept, in, upstreams.mildest_reason);
		return;
	}
	if (!(entry->marks & MARK_DIRECTED) && kept_try_next_hop(worker, &kept)) {
		worker_count(worker, COUNT_FAILOVERS, 1);
		return;
	}
	kept_refuse(worker, &kept, upstreams.mildest_reason);
}

void on_nack(struct worker *worker, struct job *job)
{
	const struct packet *nack = &job->packet;

	if (nack->link.fields.envelope.kind) {
		detour_on_refusal(worker, job);
		return;
	}
	struct pit_entry *entry =
		job->face->multi_access ? NULL : match_interest(worker, nack).entry;
	struct pit_out *out = entry ? pit_find_out(&worker->pit, entry, job->face->id) : NULL;

	if (!out || !nack->nonce_at || out->nonce != nack->nonce) {
		worker_drop(worker, job->frame, COUNT_DROP_STRAY_NACK);
		return;
	}
	out->nack_reason = nack->link.fields.nack_reason;
	if (strategy_for(worker, &nack->name) == STRATEGY_BEST_ROUTE)
		best_route_on_nack(worker, entry);
	else if (survey(worker, entry).pending == 0)
		give_up_entry(worker, entry);
	rte_pktmbuf_free(job->frame);
}

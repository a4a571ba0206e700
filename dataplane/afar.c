#include "dataplane/afar.h"

#include "dataplane/egress.h"
#include "dataplane/hooks.h"

static bool suits(enum envelope_kind envelope, enum packet_kind packet)
{
	switch (envelope) {
	case ENVELOPE_ASK:
	case ENVELOPE_PROBE:
	case ENVELOPE_DELEGATE:
		return packet == PACKET_INTEREST;
	case ENVELOPE_ANSWER:
		return packet != PACKET_INTEREST;
	default:
		return packet == PACKET_DATA;
	}
}

static void pass_on(struct worker *worker, struct job *job, struct face *face)
{
	static const uint8_t counters[] = {[PACKET_INTEREST] = COUNT_OUT_INTERESTS,
	                                   [PACKET_DATA] = COUNT_OUT_DATA,
	                                   [PACKET_NACK] = COUNT_OUT_NACKS};
	const struct lp_frame *link = &job->packet.link;
	struct outgoing packet = {face, counters[job->kind], link->payload, link->payload_size,
	                          link->fields};

	if (!face || packet.fields.envelope.hops_left-- == 0) {
		worker_drop(worker, job->frame, COUNT_DROP_NO_PATH);
		return;
	}
	packet.fields.incoming_face = job->face->id;
	egress_forward(worker, &packet, job->frame);
}

static void relay(struct worker *worker, struct job *job)
{
	const struct envelope *envelope = &job->packet.link.fields.envelope;
	bool is_own = job->face->id == FACE_MANAGEMENT;
	struct face *face = NULL;

	if (envelope->kind != ENVELOPE_GREETING)
		face = face_towards(worker, envelope->to);
	else if (is_own)
		face = face_get(&worker->forwarder->faces,
		                worker->station.view->nodes[envelope->to].link_face);
	worker_count(worker, COUNT_RELAYED, !is_own);
	pass_on(worker, job, face);
}

bool afar_screen(struct worker *worker, struct job *job)
{
	struct lp_fields *fields = &job->packet.link.fields;
	const struct envelope *envelope = &fields->envelope;
	const struct view *view = worker->station.view;
	bool is_own = job->face->id == FACE_MANAGEMENT;

	if (!job->face->peer && !is_own) {
		fields->notes_size = 0;
		fields->envelope = (struct envelope){0};
	}
	if (!envelope->kind)
		return true;
	/* A heartbeat under another network file is let in too, so that the fault can be named. */
	bool is_for_control =
		envelope->kind == ENVELOPE_GREETING
			? !is_own
			: envelope->kind == ENVELOPE_MESSAGE && envelope->to == view->self;

	if (!suits(envelope->kind, job->kind) || (envelope->kind == ENVELOPE_OFFER && !is_own))
		worker_drop(worker, job->frame, COUNT_DROP_MALFORMED_LINK);
	else if (is_for_control)
		pass_on(worker, job, face_get(&worker->forwarder->faces, FACE_MANAGEMENT));
	else if (envelope->to >= view->chart->count || envelope->from >= view->chart->count)
		worker_drop(worker, job->frame, COUNT_DROP_NO_PATH);
	else if (envelope->to != view->self)
		relay(worker, job);
	else
		return true;
	return false;
}

static void refuse(struct worker *worker, struct job *job)
{
	const struct lp_frame *link = &job->packet.link;
	struct outgoing nack = {job->face, COUNT_OUT_NACKS, link->payload, link->payload_size,
	                        reply_fields(worker, job, 0)};

	if (worker->scheme->on_question) {
		const struct visit visit = hooks_visit_interest(worker, job);

		worker->scheme->on_question(&worker->station, &visit);
		hooks_annotate(worker, &nack.fields);
	}
	nack.fields.nack_reason = NACK_NO_ROUTE;
	egress_forward(worker, &nack, job->frame);
}

void afar_on_question(struct worker *worker, struct job *job)
{
	const struct packet *interest = &job->packet;
	struct stored *stored = match_interest(worker, interest).stored;

	if (stored && can_satisfy(worker, stored, interest)) {
		hooks_serve(worker, job, stored);
		return;
	}
	/* While a directory lists a stale copy, no other member is given a fresh one. */
	if (stored && worker->forwarder->terms.directory && !stored->pinned &&
	    interest->selectors & MUST_BE_FRESH && stored->fresh_until_ns <= worker->now_ns)
		store_erase(&worker->store, stored);
	if (interest->link.fields.envelope.kind == ENVELOPE_ASK)
		refuse(worker, job);
	else
		rte_pktmbuf_free(job->frame);
}

static bool wants_offer(struct worker *worker, const struct job *job)
{
	const struct packet *data = &job->packet;
	const struct packet as_interest = {.name = {.bytes = data->name.bytes,
	                                            .key_hash = data->name.key_hash,
	                                            .size = data->name.size,
	                                            .key_size = data->name.size}};
	const struct visit visit =
		hooks_visit(worker, job, hashed_name_view(&data->name), data->name.key_hash);

	return worker->scheme->on_offer && RELAXED_LOAD(worker->forwarder->cache_admits) &&
	       view_origin(worker->station.view, &data->name) != NO_NODE &&
	       !match_interest(worker, &as_interest).stored &&
	       worker_judge(worker, hashed_name_view(&data->name)) == RULE_NONE &&
	       worker->scheme->on_offer(&worker->station, &visit);
}

/* Nobody knows how long it has been fresh, so it comes in stale. */
void afar_on_offer(struct worker *worker, struct job *job)
{
	const struct packet *data = &job->packet;
	const struct store_item item = {.wire = data->link.payload,
	                                .size = data->link.payload_size,
	                                .name = hashed_name_view(&data->name),
	                                .key_size = data->name.size,
	                                .hash = data->name.key_hash};
	unsigned owner = forwarder_owner(worker->forwarder, item.hash);

	if (owner != worker->index) {
		hand_off(worker, job->frame, owner);
		return;
	}
	const struct stored *stored =
		wants_offer(worker, job) ? store_insert(&worker->store, &item) : NULL;

	if (stored) {
		worker_count(worker, COUNT_OFFERS_TAKEN, 1);
		hooks_note_stored(worker, stored);
	}
	rte_pktmbuf_free(job->frame);
}

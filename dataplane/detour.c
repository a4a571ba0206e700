#include "dataplane/detour.h"

#include "dataplane/egress.h"
#include "dataplane/hooks.h"
#include "dataplane/kept.h"
#include "dataplane/strategy.h"

/* Beyond twice the round trip that the network file gives: for queues, and for sleeping cores. */
#define SLACK_NS (20 * NS_PER_MS)
/* The same for a fetch, in which a producer takes its own time too. */
#define FETCH_SLACK_NS (200 * NS_PER_MS)
/* A detour may take this part of the time that the Interest has left. */
#define SHARE_OF_LIFETIME 3

static uint64_t patience_ns(const struct view *view, const struct act *act, unsigned origin)
{
	uint64_t one_way_us = view_path(view, act->target)->delay_us;

	if (act->detour == DETOUR_ASK)
		return 4 * one_way_us * NS_PER_US + SLACK_NS;
	one_way_us += path_between(view->paths, act->target, origin)->delay_us +
	              (uint64_t)view_chart(view, origin)->origin_delay_us;
	return 2 * one_way_us * NS_PER_US + FETCH_SLACK_NS;
}

/* Addresses the Interest for the detour that the scheme chose. Returns false if it may not go. */
static bool set_out(struct worker *worker, struct pit_entry *entry, const struct visit *visit,
                    struct outgoing *interest)
{
	const struct view *view = worker->station.view;
	const struct act *act = &worker->station.act;

	if (!act->detour || !visit->may_detour || !view_cooperates(view, act->target))
		return false;
	uint64_t wait_ns = patience_ns(view, act, visit->origin);
	bool delegates = act->detour == DETOUR_DELEGATE;

	interest->face = face_towards(worker, act->target);
	if (!interest->face || !RELAXED_LOAD(interest->face->up) ||
	    worker->now_ns + SHARE_OF_LIFETIME * wait_ns > entry->expiry_ns)
		return false;
	interest->fields.envelope =
		envelope_to(worker, delegates ? ENVELOPE_DELEGATE : ENVELOPE_ASK, act->target);
	hooks_annotate(worker, &interest->fields);
	entry->asked_node = act->target;
	entry->marks |= MARK_ASKED | MARK_AWAY | (delegates ? MARK_DELEGATED : 0);
	pit_set_expiry(&worker->pit, entry, worker->now_ns + wait_ns);
	worker_count(worker, COUNT_DETOURS, 1);
	return true;
}

static void send_probes(struct worker *worker, const struct packet *interest,
                        struct pit_entry *entry)
{
	const struct act *act = &worker->station.act;

	for (unsigned i = 0; i < act->node_count; i++) {
		struct outgoing probe = {
			face_towards(worker, act->nodes[i]),
			COUNT_OUT_INTERESTS,
			interest->link.payload,
			interest->link.payload_size,
			{.envelope = envelope_to(worker, ENVELOPE_PROBE, act->nodes[i])}};

		if (!probe.face)
			continue;
		entry->marks |= MARK_ASKED;
		worker_count(worker, COUNT_PROBES, 1);
		egress_copy(worker, &probe);
	}
}

bool detour_on_miss(struct worker *worker, struct job *job, struct pit_entry *entry, bool is_new)
{
	const struct packet *interest = &job->packet;
	struct outgoing outgoing = {NULL,
	                            COUNT_OUT_INTERESTS,
	                            interest->link.payload,
	                            interest->link.payload_size,
	                            {0}};
	struct visit visit = hooks_visit_interest(worker, job);

	visit.is_alone |= (entry->marks & MARK_ACTION) != RULE_NONE ||
	                  strategy_for(worker, &interest->name) != STRATEGY_BEST_ROUTE;
	visit.may_detour = is_new && !visit.is_alone && !visit.is_off_path;
	visit.memo = &entry->memo;
	if (is_new)
		entry->memo = (union pit_memo){0};
	entry->marks |= visit.is_alone ? MARK_ALONE : 0;
	if (!worker->scheme->on_miss)
		return false;
	worker->scheme->on_miss(&worker->station, &visit);
	if (!visit.is_alone)
		send_probes(worker, interest, entry);
	if (!set_out(worker, entry, &visit, &outgoing)) {
		/* Notes for a detour that was not taken are not for the path. */
		if (worker->station.act.detour)
			hooks_clear_act(worker);
		return false;
	}
	egress_forward(worker, &outgoing, job->frame);
	return true;
}

void detour_end(struct worker *worker, struct pit_entry *entry)
{
	entry->marks &= ~(MARK_AWAY | MARK_DELEGATED);
	pit_set_expiry(&worker->pit, entry,
	               RTE_MAX(last_expiry(&worker->pit, entry), worker->now_ns));
}

/* `visit` has what the node said, if anything. */
static void come_back(struct worker *worker, struct pit_entry *entry, struct visit *visit,
                      struct fib_guess route)
{
	const struct view *view = worker->station.view;
	struct kept kept;

	detour_end(worker, entry);
	kept_parse(worker, entry, &kept);
	kept.route = route;

	struct outgoing outgoing = {
		NULL, COUNT_OUT_INTERESTS, kept.wire, entry->interest_size, {0}};

	visit->memo = &entry->memo;
	visit->origin = (uint16_t)view_origin(view, &kept.interest.name);
	visit->is_first = entry->marks & MARK_FIRST;
	visit->is_alone = visit->origin == NO_NODE || !view->is_agreed;
	visit->may_detour = !visit->is_alone && visit->from != NO_NODE;
	if (worker->scheme->on_refusal)
		worker->scheme->on_refusal(&worker->station, visit);
	if (set_out(worker, entry, visit, &outgoing)) {
		egress_copy(worker, &outgoing);
		return;
	}
	if (!worker->station.act.detour)
		hooks_annotate(worker, &kept.fields);
	if (!kept_try_next_hop(worker, &kept) && !kept_try_best_hop(worker, &kept))
		kept_refuse(worker, &kept, NACK_NO_ROUTE);
}

void detour_on_refusal(struct worker *worker, struct job *job)
{
	const struct packet *nack = &job->packet;
	struct pit_entry *entry = match_interest(worker, nack).entry;

	if (!entry || !(entry->marks & MARK_AWAY) ||
	    entry->asked_node != nack->link.fields.envelope.from) {
		worker_drop(worker, job->frame, COUNT_DROP_STRAY_NACK);
		return;
	}
	struct visit visit =
		hooks_visit(worker, job, hashed_name_key(&nack->name), nack->name.key_hash);

	come_back(worker, entry, &visit, job->route);
	rte_pktmbuf_free(job->frame);
}

void detour_time_out(struct worker *worker, struct pit_entry *entry)
{
	const struct name key = {pit_name(&worker->pit, entry), entry->key_size};
	struct visit visit = {.hash = name_stable_hash(key),
	                      .local_hash = entry->hash,
	                      .name = key,
	                      .from = NO_NODE};

	visit.key = worker->scheme->shared_key ? 0 : hooks_key(worker, key, visit.hash);
	worker_count(worker, COUNT_DETOUR_TIMEOUTS, 1);
	hooks_clear_act(worker);
	come_back(worker, entry, &visit, (struct fib_guess){0});
}

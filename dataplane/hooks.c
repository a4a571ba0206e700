#include "dataplane/hooks.h"

#include <stdlib.h>

#include "dataplane/egress.h"

/* An offer passes through two control threads, which must keep up with it and with heartbeats. */
#define OFFERS_PER_SECOND 2000
#define OFFER_BURST_NS (50 * NS_PER_MS)
/* The control thread reads samples when it next runs, and is called when this many wait. */
#define SAMPLES_PER_CALL 512
#define FEWEST_SLATE_RECORDS ((size_t)4096)
#define MOST_SLATE_RECORDS ((size_t)1 << 20)
#define LARGEST_JOURNAL ((size_t)1 << 17)

static void offer_to(struct worker *worker, unsigned node, const uint8_t *data, size_t size)
{
	struct outgoing offer = {face_get(&worker->forwarder->faces, FACE_MANAGEMENT),
	                         COUNT_OUT_DATA,
	                         data,
	                         size,
	                         {.envelope = envelope_to(worker, ENVELOPE_OFFER, node)}};

	if (!offer.face || worker->offers_spent_ns > worker->now_ns + OFFER_BURST_NS)
		return;
	worker->offers_spent_ns = RTE_MAX(worker->offers_spent_ns, worker->now_ns) +
	                          NS_PER_SECOND / OFFERS_PER_SECOND;
	egress_copy(worker, &offer);
}

void hooks_offer(struct worker *worker, const uint8_t *data, size_t size)
{
	const struct act *act = &worker->station.act;

	for (unsigned i = 0; i < act->node_count; i++)
		offer_to(worker, act->nodes[i], data, size);
}

/* Whether directories list it: it is a name of the network's, and may be evicted. */
static bool is_listed(const struct worker *worker, const struct stored *stored)
{
	struct hashed_name key;

	return !stored->pinned && name_hash(&worker->forwarder->key, stored_key(stored), &key) &&
	       view_origin(worker->station.view, &key) != NO_NODE;
}

static void note_change(struct worker *worker, uint64_t stable_hash, bool is_placed)
{
	worker->calls_control |= journal_write(
		&worker->journal, journal_change(directory_key(stable_hash), is_placed));
}

void hooks_note_stored(struct worker *worker, const struct stored *stored)
{
	if (worker->forwarder->terms.directory && is_listed(worker, stored))
		note_change(worker, stored_stable_hash(stored), true);
}

static void on_removal(void *context, const struct stored *stored, bool is_evicted)
{
	struct worker *worker = context;
	const struct station *station = &worker->station;

	if (!station->view->origins)
		return;
	uint64_t hash = stored_stable_hash(stored);
	unsigned heir = is_evicted && worker->scheme->on_evict && station->view->is_agreed
	                        ? worker->scheme->on_evict(station, hash)
	                        : NO_NODE;

	if (worker->forwarder->terms.directory)
		note_change(worker, hash, false);
	if (heir != NO_NODE && stored->key_size == stored->name_size && is_listed(worker, stored))
		offer_to(worker, heir, stored->wire, stored->size);
}

static struct rte_ring *make_journal_ring(size_t entries)
{
	unsigned slots = rte_align32pow2(RTE_MIN(2 * entries + 8 * (size_t)BURST, LARGEST_JOURNAL));
	struct rte_ring *ring = heap_aligned(rte_ring_get_memsize_elem(sizeof(uint64_t), slots));

	rte_ring_init(ring, "journal", slots, RING_F_SP_ENQ | RING_F_SC_DEQ);
	return ring;
}

bool hooks_start(struct worker *worker, const struct sizes *sizes, struct placement placement)
{
	struct forwarder *forwarder = worker->forwarder;
	const struct scheme *scheme = forwarder->scheme.scheme;
	size_t records = RTE_MIN(RTE_MAX(4 * worker->store.max_entries, FEWEST_SLATE_RECORDS),
	                         MOST_SLATE_RECORDS);

	worker->scheme = scheme;
	worker->cooperates = scheme->cooperates;
	worker->station = (struct station){.state = heap_aligned(scheme->state_size),
	                                   .settings = forwarder->scheme.settings,
	                                   .store = &worker->store,
	                                   .capacity = sizes->cache_entries,
	                                   .random = &worker->random,
	                                   .directory = &forwarder->directory};
	worker_begin(worker, 0);
	if (forwarder->terms.directory)
		worker->journal.ring = make_journal_ring(worker->store.max_entries);
	else if (scheme->on_sample)
		worker->journal.ring = make_journal_ring(SAMPLES_PER_CALL);
	if (forwarder->terms.has_frequencies &&
	    !frequencies_init(&worker->station.frequencies, worker->store.max_entries, placement))
		return false;
	if (forwarder->terms.directory || scheme->on_evict) {
		worker->store.observer = on_removal;
		worker->store.context = worker;
	}
	if (scheme->slate_record_size &&
	    !slate_init(&worker->station.slate, records, scheme->slate_record_size, placement))
		return false;
	if (scheme->on_start)
		scheme->on_start(&worker->station);
	return true;
}

void hooks_stop(struct worker *worker)
{
	slate_free(&worker->station.slate);
	frequencies_free(&worker->station.frequencies);
	free(worker->station.state);
	free(worker->journal.ring);
}

struct visit hooks_visit(struct worker *worker, const struct job *job, struct name key,
                         uint64_t local_hash)
{
	const struct lp_fields *fields = &job->packet.link.fields;
	bool has_own_keys = worker->scheme->shared_key != NULL;
	uint64_t hash = has_own_keys ? 0 : name_stable_hash(key);
	unsigned neighbour = job->face && job->face->peer ? job->face->peer - 1 : NO_NODE;

	hooks_clear_act(worker);
	return (struct visit){.key = has_own_keys ? job->shared_key : hooks_key(worker, key, hash),
	                      .size = (uint16_t)job->packet.link.payload_size,
	                      .from = fields->envelope.kind ? fields->envelope.from : neighbour,
	                      .hash = hash,
	                      .local_hash = local_hash,
	                      .name = key,
	                      .notes = lp_notes(fields),
	                      .origin = NO_NODE,
	                      .is_off_path = fields->envelope.kind != ENVELOPE_NONE};
}

/* Whether no cache but those on its own path could have a use for it. */
static bool must_keep_to_path(const struct packet *interest)
{
	return interest->hint_at || interest->link.fields.next_hop_face ||
	       interest->name.parameters_digests ||
	       (interest->hop_limit_at && interest->link.payload[interest->hop_limit_at] == 0);
}

struct visit hooks_visit_interest(struct worker *worker, const struct job *job)
{
	const struct view *view = worker->station.view;
	struct visit visit = hooks_visit(worker, job, hashed_name_key(&job->packet.name),
	                                 job->packet.name.key_hash);

	visit.origin = (uint16_t)view_origin(view, &job->packet.name);
	visit.is_first = visit.from == NO_NODE;
	visit.is_alone =
		visit.origin == NO_NODE || !view->is_agreed || must_keep_to_path(&job->packet);
	return visit;
}

void hooks_sample(struct worker *worker, const struct job *job, uint64_t weight)
{
	const struct visit visit = hooks_visit_interest(worker, job);
	uint64_t word = worker->scheme->on_sample(&visit, weight);

	if (!word)
		return;
	journal_write(&worker->journal, word);
	worker->calls_control |= rte_ring_count(worker->journal.ring) % SAMPLES_PER_CALL == 0;
}

void hooks_serve(struct worker *worker, struct job *job, struct stored *stored)
{
	struct outgoing data = {job->face, COUNT_OUT_DATA, stored->wire, stored->size,
	                        reply_fields(worker, job, FACE_CONTENT_STORE)};
	bool gives_up = false;

	worker_count(worker, COUNT_OFF_PATH_HITS, data.fields.envelope.kind != ENVELOPE_NONE);
	store_touch(&worker->store, stored);
	if (worker->scheme->on_hit) {
		const struct visit visit = hooks_visit_interest(worker, job);

		worker->scheme->on_hit(&worker->station, &visit);
		hooks_annotate(worker, &data.fields);
		gives_up = worker->station.act.gives_up && !stored->pinned;
		if (!visit.is_alone)
			hooks_offer(worker, stored->wire, stored->size);
	}
	egress_stored(worker, &data, stored, job->frame);
	if (gives_up)
		store_erase(&worker->store, stored);
}

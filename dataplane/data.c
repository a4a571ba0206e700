/*
 * The incoming Data pipeline.
 *
 * Data can answer Interests for its own name and CanBePrefix Interests for any prefix of it, and
 * each of those names may belong to another worker. So one frame makes a tour: it visits the owner
 * of each prefix that some worker watches, shortest first, and ends at the owner of its name. Most
 * Data has no watched prefix, and its tour is that last stop alone.
 *
 * Data is solicited once it meets an entry that was sent to the face from which it came. Only then
 * does it satisfy entries and get stored. If it passed over an entry before that, it goes round
 * once more.
 */
#include "dataplane/afar.h"
#include "dataplane/egress.h"
#include "dataplane/hooks.h"

#define MAX_MATCHES (NAME_TABLE_MAX_PROBE * NAME_BUCKET_SLOTS)

/* Faces that have had the Data without a token, so that two entries do not send it twice. */
struct served {
	uint32_t count;
	uint32_t faces[FRAME_PRIVATE_SIZE / sizeof(uint32_t) - 1];
};

struct tour {
	struct job *job;
	uint32_t from;
	uint16_t flags;
	bool is_from_afar;
	/* The latest recipient waits here, so that the last of all can have the frame itself. */
	struct face *recipient;
	uint32_t recipient_id; /* As the PIT has it. */
	uint8_t token_size;
	uint8_t token[PIT_TOKEN_MAX];
	struct served served;
};

/* One name under which Interests may wait for the Data. */
struct stop {
	uint64_t hash;
	struct name key;
	bool is_prefix;
};

static inline struct outgoing data_for_recipient(const struct worker *worker,
                                                 const struct tour *tour)
{
	const struct lp_frame *link = &tour->job->packet.link;

	return (struct outgoing){tour->recipient,
	                         COUNT_OUT_DATA,
	                         link->payload,
	                         link->payload_size,
	                         {.token = tour->token,
	                          .token_size = tour->token_size,
	                          .incoming_face = tour->from,
	                          .congestion_mark = link->fields.congestion_mark,
	                          .notes_size = (uint8_t)worker->station.act.notes.size,
	                          .envelope = envelope_back(worker, tour->recipient_id),
	                          .notes = worker->station.act.notes.bytes}};
}

static void copy_to_recipient(struct worker *worker, struct tour *tour)
{
	struct outgoing data = data_for_recipient(worker, tour);

	egress_copy(worker, &data);
	tour->recipient = NULL;
}

/* Returns false if the face has been served already. */
static inline bool note_served(struct served *served, uint32_t face)
{
	for (uint32_t i = 0; i < served->count; i++)
		if (served->faces[i] == face)
			return false;
	if (served->count < RTE_DIM(served->faces))
		served->faces[served->count++] = face;
	return true;
}

static inline void deliver(struct worker *worker, struct tour *tour, const struct pit_in *in)
{
	if (in->expiry_ns <= worker->now_ns || (in->face == tour->from && !tour->is_from_afar) ||
	    (!in->token_size && !note_served(&tour->served, in->face)))
		return;
	struct face *face = face_back(worker, in->face);

	if (unlikely(!face)) {
		worker_count(worker, COUNT_DROP_NO_FACE, 1);
		return;
	}
	if (tour->recipient)
		copy_to_recipient(worker, tour);
	tour->recipient = face;
	tour->recipient_id = in->face;
	tour->token_size = in->token_size;
	if (in->token_size)
		memcpy(tour->token, in->token, sizeof(tour->token));
}

/*
 * A nonce that comes round again is harmless while the store answers it. It is buried where the
 * Data soon goes stale, as in NFD, and where it is not stored and other copies may still be abroad.
 */
static inline bool nonces_may_loop(const struct pit_entry *entry, const struct packet *data,
                                   bool is_stored)
{
	return (entry->selectors & MUST_BE_FRESH &&
	        data->freshness_ms * NS_PER_MS < DEAD_NONCE_LIFETIME_NS) ||
	       (!is_stored && entry->out.next);
}

static inline void satisfy(struct worker *worker, struct tour *tour, struct pit_entry *entry,
                           bool is_stored)
{
	for (const struct pit_in *in = pit_first_in(entry); in; in = pit_next_in(&worker->pit, in))
		deliver(worker, tour, in);
	if (unlikely(nonces_may_loop(entry, &tour->job->packet, is_stored)))
		bury_nonces(worker, entry);
	worker_count(worker, COUNT_SATISFIED, 1);
	if (likely(entry->out.face && tour->from != FACE_MANAGEMENT))
		fetch_times_add(&worker->fetch, worker->now_ns - entry->out.sent_ns);
	pit_erase(&worker->pit, entry);
}

static inline bool answers(struct worker *worker, const struct packet *data,
                           const struct stop *stop, struct pit_entry *entry)
{
	const uint8_t *name = pit_name(&worker->pit, entry);

	if (entry->hash != stop->hash || entry->key_size != stop->key.size ||
	    has_expired(worker, entry) || !name_bytes_equal(name, stop->key.bytes, stop->key.size))
		return false;
	if (unlikely(entry->name_size != entry->key_size))
		return !stop->is_prefix &&
		       digest_matches(name, entry->name_size, data->link.payload,
		                      data->link.payload_size);
	return !stop->is_prefix || entry->selectors & CAN_BE_PREFIX;
}

/* `entry` is one that the Data answers, or NULL. */
static bool cooperation_admits(struct worker *worker, const struct job *job,
                               const struct stop *stop, struct pit_entry *entry)
{
	struct visit visit = hooks_visit(worker, job, stop->key, stop->hash);
	union pit_memo none = {0};

	visit.memo = entry ? &entry->memo : &none;
	visit.is_first = entry && entry->marks & MARK_FIRST;
	visit.is_alone = entry ? entry->marks & MARK_ALONE
	                       : view_origin(worker->station.view, &job->packet.name) == NO_NODE;

	bool admits = worker->scheme->on_data(&worker->station, &visit);

	if (!visit.is_alone)
		hooks_offer(worker, job->packet.link.payload, visit.size);
	return admits;
}

static inline bool scheme_admits(struct worker *worker, const struct job *job,
                                 const struct stop *stop, struct pit_entry *entry)
{
	struct visit visit;

	if (worker->cooperates)
		return cooperation_admits(worker, job, stop, entry);
	visit.key = popularity_key(stop->hash);
	visit.size = (uint16_t)job->packet.link.payload_size;
	return worker->scheme->on_data(&worker->station, &visit);
}

/* Offers the Data to the store, under the stop's key. Returns whether it is there now. */
static inline bool offer(struct worker *worker, const struct job *job, const struct stop *stop,
                         struct stored *older, struct pit_entry *entry, enum rule_action action)
{
	const struct packet *data = &job->packet;
	const struct store_item item = {.wire = data->link.payload,
	                                .size = data->link.payload_size,
	                                .name = hashed_name_view(&data->name),
	                                .key_size = stop->key.size,
	                                .hash = stop->hash,
	                                .pinned = action == RULE_PIN,
	                                .fresh_until_ns =
	                                        worker->now_ns + data->freshness_ms * NS_PER_MS};
	bool wanted = !data->link.fields.no_cache && action != RULE_NO_CACHE &&
	              RELAXED_LOAD(worker->forwarder->cache_admits);

	/* A name that is stored has been admitted: its newer Data takes the older's place. */
	wanted = wanted && (scheme_admits(worker, job, stop, entry) || older || item.pinned);
	if (wanted && older)
		store_erase(&worker->store, older);
	else if (wanted && worker->station.act.victim)
		store_evict_entry(&worker->store, worker->station.act.victim);
	const struct stored *stored = wanted ? store_insert(&worker->store, &item) : NULL;

	if (stored && worker->cooperates)
		hooks_note_stored(worker, stored);
	worker_count(worker, stored ? COUNT_CS_ADMITTED : COUNT_CS_DECLINED, 1);
	return stored != NULL;
}

/* An entry for the Data's own name has the verdict, unless the rules have changed since it was
 * sent. */
static inline enum rule_action judge(struct worker *worker, const struct packet *data,
                                     const struct pit_entry *exact)
{
	if (likely(!worker->rules_generation))
		return RULE_NONE;
	if (exact && exact->out.face && exact->out.sent_ns > worker->rules_since_ns)
		return exact->marks & MARK_ACTION;
	return worker_judge(worker, hashed_name_view(&data->name));
}

static inline bool was_asked(const struct worker *worker, const struct tour *tour,
                             struct pit_entry *entry)
{
	return unlikely(tour->is_from_afar) ? entry->marks & MARK_ASKED
	                                    : pit_find_out(&worker->pit, entry, tour->from) != NULL;
}

static inline void make_stop(struct worker *worker, struct tour *tour, const struct stop *stop)
{
	const struct packet *data = &tour->job->packet;
	struct name_probe probe = name_table_probe(&worker->names, stop->hash);
	struct pit_entry *matches[MAX_MATCHES];
	struct stored *older = NULL;
	unsigned count = 0;

	for (uint32_t ref; (ref = name_probe_next(&probe));) {
		if (!(ref & PIT_REF)) {
			if (stored_has_key(store_at(&worker->store, ref), stop->hash, stop->key))
				older = store_at(&worker->store, ref);
		} else if (answers(worker, data, stop, pit_at(&worker->pit, ref))) {
			matches[count] = pit_at(&worker->pit, ref);
			if (was_asked(worker, tour, matches[count++]))
				tour->flags |= FRAME_SOLICITED;
		}
	}
	if (unlikely(!(tour->flags & FRAME_SOLICITED))) {
		tour->flags |= count > 0 ? FRAME_PASSED_OVER : 0;
		return;
	}
	enum rule_action action =
		judge(worker, data, count > 0 && !stop->is_prefix ? matches[0] : NULL);

	if (unlikely(action == RULE_DENY)) {
		tour->flags |= FRAME_DENIED;
		return;
	}
	/* The scheme is about to write other notes. */
	if (unlikely(tour->recipient != NULL) && worker->cooperates)
		copy_to_recipient(worker, tour);
	worker->station.act.notes.size = 0;
	/* Under a prefix it is stored for those who asked, and never in place of that name's own.
	 */
	bool is_stored =
		(!stop->is_prefix || (count > 0 && !(older && older->key_size == older->name_size &&
	                                             older->fresh_until_ns > worker->now_ns))) &&
		offer(worker, tour->job, stop, older, count > 0 ? matches[0] : NULL, action);

	for (unsigned i = 0; i < count; i++)
		satisfy(worker, tour, matches[i], is_stored);
}

static void travel(struct worker *worker, struct tour *tour, unsigned owner, unsigned next_depth)
{
	struct rte_mbuf *frame = tour->job->frame;

	if (tour->recipient)
		copy_to_recipient(worker, tour);
	frame_label(frame)->flags = tour->flags | FRAME_TOURING;
	frame_label(frame)->next_depth = (uint16_t)next_depth;
	*(struct served *)rte_mbuf_to_priv(frame) = tour->served;
	hand_off(worker, frame, owner);
}

/* Visits the watched prefixes from a depth on. Returns false if the frame has gone elsewhere. */
static bool visit_prefixes(struct worker *worker, struct tour *tour, unsigned from_depth)
{
	const struct forwarder *forwarder = worker->forwarder;
	const struct hashed_name *name = &tour->job->packet.name;
	uint64_t watched = watched_prefix_depths(worker, name);
	struct key_hasher hasher = key_hasher_start(&forwarder->key);
	struct stop stop = {0, {name->bytes, 0}, true};

	for (unsigned depth = 1; depth < name->depth && watched >> prefix_watch_level(depth);
	     depth++) {
		const uint8_t *at = name->bytes + stop.key.size;
		struct tlv component;

		stop.key.size += tlv_read(at, name->bytes + name->size, &component) - at;
		if (depth < from_depth || !(watched >> prefix_watch_level(depth) & 1))
			continue;
		stop.hash = name_key_hash(&forwarder->key, &hasher, stop.key);

		unsigned owner = forwarder_owner(forwarder, stop.hash);

		if (!prefix_watch_may_have(&forwarder->workers[owner]->pit.watch, stop.hash))
			continue;
		if (owner != worker->index) {
			travel(worker, tour, owner, depth);
			return false;
		}
		make_stop(worker, tour, &stop);
	}
	return true;
}

/* Returns false if the frame has gone to another worker. */
static inline bool make_tour(struct worker *worker, struct tour *tour, unsigned from_depth)
{
	const struct hashed_name *name = &tour->job->packet.name;
	const struct stop last = {name->key_hash, hashed_name_view(name), false};
	unsigned owner = forwarder_owner(worker->forwarder, name->key_hash);

	if (unlikely(watched_prefix_depths(worker, name)) &&
	    !visit_prefixes(worker, tour, from_depth))
		return false;
	if (unlikely(tour->flags & FRAME_SETTLED))
		return true;
	if (unlikely(owner != worker->index)) {
		travel(worker, tour, owner, name->depth);
		return false;
	}
	make_stop(worker, tour, &last);
	tour->flags |= FRAME_SETTLED;
	if (unlikely(tour->flags & FRAME_PASSED_OVER && tour->flags & FRAME_SOLICITED))
		return visit_prefixes(worker, tour, 0);
	return true;
}

void on_data(struct worker *worker, struct job *job)
{
	const struct frame_label *label = frame_label(job->frame);
	unsigned from_depth = 0;
	struct tour tour;

	if (unlikely(job->packet.link.fields.envelope.kind == ENVELOPE_OFFER)) {
		afar_on_offer(worker, job);
		return;
	}
	tour.job = job;
	tour.is_from_afar = job->packet.link.fields.envelope.kind != ENVELOPE_NONE;
	tour.from = label->face;
	tour.flags = label->flags;
	tour.recipient = NULL;
	tour.served.count = 0;
	if (unlikely(label->flags & FRAME_TOURING)) {
		tour.served = *(struct served *)rte_mbuf_to_priv(job->frame);
		from_depth = label->next_depth;
	}
	if (unlikely(!make_tour(worker, &tour, from_depth)))
		return;
	if (likely(tour.recipient != NULL)) {
		struct outgoing data = data_for_recipient(worker, &tour);

		egress_forward(worker, &data, job->frame);
	} else if (tour.flags & FRAME_DENIED) {
		worker_drop(worker, job->frame, COUNT_DROP_DENIED);
	} else if (tour.flags & FRAME_SOLICITED) {
		rte_pktmbuf_free(job->frame);
	} else {
		worker_drop(worker, job->frame, COUNT_DROP_UNSOLICITED);
	}
}

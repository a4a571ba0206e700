/*
 * The pipeline's stages, as they call one another. Only the files of this folder include it.
 *
 *   burst.c      parses, steers and prefetches a burst, then calls the on_* stages in order
 *   interest.c, data.c, nack.c   one file for each kind of packet
 *   strategy.c   chooses next hops
 *   afar.c       relays and answers packets that are addressed to a node
 *   detour.c     sends an Interest off its path, and brings it back
 *   hooks.c      what the caching scheme sees, and what follows from its answers
 *   kept.c       sends the Interest that the PIT keeps
 *   egress.c     adds NDNLPv2 headers, fragments, and fills the outlets
 */
#pragma once

#include "dataplane/worker.h"

/* Bits of a PIT entry's `marks`. */
enum entry_mark {
	MARK_ACTION = 3,     /* The enum rule_action of its name, when it was last sent. */
	MARK_DIRECTED = 4,   /* NextHopFaceId chose its face, so a Nack is final. */
	MARK_FIRST = 8,      /* It waits for a face that is no peer's. */
	MARK_ALONE = 16,     /* As visit.is_alone. */
	MARK_ASKED = 32,     /* It has gone off its path, so Data from afar may answer it. */
	MARK_AWAY = 64,      /* It is on a detour now, and its expiry_ns is that detour's. */
	MARK_DELEGATED = 128 /* The detour's node may fetch the Data, perhaps through this one. */
};

/* Takes up the time and what the control thread has published, for one turn of work. */
static inline void worker_begin(struct worker *worker, uint64_t now_ns)
{
	const struct forwarder *forwarder = worker->forwarder;
	struct station *station = &worker->station;

	worker->now_ns = station->now_ns = now_ns;
	station->view = RCU_READ(forwarder->view);
	station->scores = RCU_READ(forwarder->scores);
	station->shared = RCU_READ(forwarder->shared.scores);
}

/* Each takes the job's frame. */
void on_interest(struct worker *worker, struct job *job);
void on_data(struct worker *worker, struct job *job);
void on_nack(struct worker *worker, struct job *job);
/* For Interests that passed is_plain_hit with what they `found`, and have no PIT entry. */
void on_plain_hits(struct worker *worker, struct job *const *jobs, unsigned count);

/* Takes the frame. */
static inline void hand_off(struct worker *worker, struct rte_mbuf *frame, unsigned owner)
{
	worker_count(worker, COUNT_HANDOFFS, 1);
	courier_put(&worker->handoffs, owner, frame);
}

/* The first hop towards a node, or NULL. It takes any number. */
static inline struct face *face_towards(const struct worker *worker, unsigned node)
{
	const struct view *view = worker->station.view;

	return node < view->chart->count
	               ? face_get(&worker->forwarder->faces, view->nodes[node].face)
	               : NULL;
}

static inline struct envelope envelope_to(const struct worker *worker, enum envelope_kind kind,
                                          unsigned node)
{
	return (struct envelope){kind, ENVELOPE_HOPS, node, worker->station.view->self};
}

/* The way back to whoever an in-record stands for, or NULL. */
static inline struct face *face_back(const struct worker *worker, uint32_t id)
{
	return likely(id < FACE_FIRST_FAR) ? face_get(&worker->forwarder->faces, id)
	                                   : face_towards(worker, id - FACE_FIRST_FAR);
}

static inline struct envelope envelope_back(const struct worker *worker, uint32_t id)
{
	return likely(id < FACE_FIRST_FAR)
	               ? (struct envelope){0}
	               : envelope_to(worker, ENVELOPE_ANSWER, id - FACE_FIRST_FAR);
}

/* The way back, unless it has closed or the Interest has expired. */
static inline struct face *waiting_face(const struct worker *worker, const struct pit_in *in)
{
	return in->expiry_ns > worker->now_ns ? face_back(worker, in->face) : NULL;
}

/* An entry lasts as long as the last of the faces that wait on it. */
static inline uint64_t last_expiry(const struct pit *pit, const struct pit_entry *entry)
{
	uint64_t expiry_ns = 0;

	for (const struct pit_in *in = pit_first_in(entry); in; in = pit_next_in(pit, in))
		expiry_ns = RTE_MAX(expiry_ns, in->expiry_ns);
	return expiry_ns;
}

/* The wheel may not have reached it yet. */
static inline bool has_expired(const struct worker *worker, const struct pit_entry *entry)
{
	return entry->expiry_ns <= worker->now_ns && !(entry->marks & MARK_AWAY);
}

/* Ends an entry that got no Data. */
void give_up_entry(struct worker *worker, struct pit_entry *entry);
void bury_nonces(struct worker *worker, struct pit_entry *entry);

/* Notes that the Interest goes to the face. Returns false, having counted why, if it may not. */
bool record_upstream(struct worker *worker, struct pit_entry *entry, const struct face *face,
                     const struct packet *interest);

/* What the shard holds under an Interest's name. */
struct name_match {
	struct pit_entry *entry; /* With the Interest's selectors. */
	struct stored *stored;
	unsigned entries; /* PIT entries that share the key. */
};

static inline struct name_match match_interest(struct worker *worker, const struct packet *interest)
{
	const struct hashed_name *name = &interest->name;
	struct name_probe probe = name_table_probe(&worker->names, name->key_hash);
	struct name_match match = {0};

	for (uint32_t ref; (ref = name_probe_next(&probe));) {
		if (ref & PIT_REF) {
			struct pit_entry *entry = pit_at(&worker->pit, ref);

			match.entries += entry->hash == name->key_hash;
			if (pit_entry_is(&worker->pit, entry, name, interest->selectors))
				match.entry = entry;
		} else if (stored_has_key(store_at(&worker->store, ref), name->key_hash,
		                          hashed_name_key(name))) {
			match.stored = store_at(&worker->store, ref);
		}
	}
	return match;
}

/* Whether the Data has the implicit digest with which a name of `name_size` bytes ends. */
static inline bool digest_matches(const uint8_t *name, size_t name_size, const uint8_t *data,
                                  size_t data_size)
{
	uint8_t digest[DIGEST_SIZE];

	packet_digest(data, data_size, digest);
	return memcmp(digest, name + name_size - DIGEST_SIZE, DIGEST_SIZE) == 0;
}

static inline bool can_satisfy(const struct worker *worker, const struct stored *stored,
                               const struct packet *interest)
{
	const struct hashed_name *name = &interest->name;
	bool is_exact = stored->key_size == stored->name_size;

	if (unlikely(!RELAXED_LOAD(worker->forwarder->cache_serves)) ||
	    (interest->selectors & MUST_BE_FRESH && stored->fresh_until_ns <= worker->now_ns))
		return false;
	if (unlikely(hashed_name_has_digest(name)))
		return is_exact &&
		       digest_matches(name->bytes, name->size, stored->wire, stored->size);
	return is_exact || interest->selectors & CAN_BE_PREFIX;
}

static inline bool nonce_is_dead(const struct worker *worker, const struct packet *interest)
{
	return dead_nonces_has(&worker->dead_nonces, interest->name.key_hash, interest->nonce,
	                       worker->now_ns);
}

/* Whether the Data answers the Interest, and nothing about the Interest needs amending or refusing.
 */
static inline bool is_plain_hit(const struct worker *worker, const struct packet *interest,
                                const struct stored *stored)
{
	const struct lp_fields *fields = &interest->link.fields;

	return likely(stored_has_key(stored, interest->name.key_hash,
	                             hashed_name_key(&interest->name))) &&
	       likely(!(fields->envelope.kind | fields->next_hop_face | interest->hint_at) &&
	              interest->nonce_at) &&
	       (!interest->hop_limit_at || interest->link.payload[interest->hop_limit_at] > 0) &&
	       likely(!hashed_name_has_digest(&interest->name)) &&
	       can_satisfy(worker, stored, interest) && likely(!nonce_is_dead(worker, interest));
}

/* The header of the Data or the Nack that answers an Interest at once. */
static inline struct lp_fields reply_fields(const struct worker *worker, const struct job *job,
                                            uint32_t incoming_face)
{
	const struct lp_fields *asked = &job->packet.link.fields;
	struct lp_fields fields = {.token = asked->token,
	                           .token_size = asked->token_size,
	                           .incoming_face = incoming_face};

	if (unlikely(asked->envelope.kind))
		fields.envelope = envelope_to(worker, ENVELOPE_ANSWER, asked->envelope.from);
	return fields;
}

/* The depths at which some worker may wait for a proper prefix of the name. */
static inline uint64_t watched_prefix_depths(const struct worker *worker,
                                             const struct hashed_name *name)
{
	return name->depth < PREFIX_WATCH_DEPTHS
	               ? worker->watched_depths & ((UINT64_C(1) << name->depth) - 1)
	               : worker->watched_depths;
}

static inline void tap_frame(struct worker *worker, struct rte_mbuf *frame, bool is_outgoing)
{
	struct tap *tap = RCU_READ(worker->tap);

	if (unlikely(tap != NULL))
		tap_copy(tap, frame, is_outgoing, worker->now_ns);
}

static inline void count_on_face(struct worker *worker, struct face *face, enum counter counter,
                                 uint64_t amount)
{
	worker_count(worker, counter, amount);
	RELAXED_ADD(face->lanes[worker->index].counts[counter], amount);
}

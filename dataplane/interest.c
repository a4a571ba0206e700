/* The incoming Interest pipeline, with the stages that NFD's Developer's Guide names. */
#include "dataplane/afar.h"
#include "dataplane/detour.h"
#include "dataplane/egress.h"
#include "dataplane/hooks.h"
#include "dataplane/strategy.h"

/* Interests that differ only in their digest share a key, and must not crowd its buckets. */
#define MAX_ENTRIES_PER_KEY 32
/* How many entries an Interest that finds the PIT full may look through for one to replace. */
#define RECLAIM_REACH 8

static inline uint8_t *interest_bytes(const struct job *job)
{
	return (uint8_t *)job->packet.link.payload;
}

/* Here that can only be an Interest that another node has delegated. */
static inline bool is_from_afar(const struct job *job)
{
	return unlikely(job->packet.link.fields.envelope.kind != ENVELOPE_NONE);
}

/* Counts a drop, and tells the sender why where a Nack can mean something. */
static void refuse(struct worker *worker, struct job *job, enum counter drop,
                   enum nack_reason reason)
{
	struct outgoing nack = {job->face, COUNT_OUT_NACKS, interest_bytes(job),
	                        job->packet.link.payload_size, reply_fields(worker, job, 0)};

	if (job->face->multi_access) {
		worker_drop(worker, job->frame, drop);
		return;
	}
	worker_count(worker, drop, 1);
	nack.fields.nack_reason = reason;
	egress_forward(worker, &nack, job->frame);
}

static void on_loop(struct worker *worker, struct job *job)
{
	/* Copies of a multicast Interest are expected to meet. */
	if (strategy_for(worker, &job->packet.name) == STRATEGY_MULTICAST)
		worker_drop(worker, job->frame, COUNT_DROP_LOOP);
	else
		refuse(worker, job, COUNT_DROP_LOOP, NACK_DUPLICATE);
}

static bool has_looped(const struct worker *worker, const struct job *job, struct pit_entry *entry)
{
	const struct pit *pit = &worker->pit;
	uint32_t nonce = job->packet.nonce;
	bool seen = false;

	for (const struct pit_in *in = pit_first_in(entry); in; in = pit_next_in(pit, in)) {
		if (!in->face || in->face >= FACE_FIRST_FAR || in->nonce != nonce)
			continue;
		/* A neighbour may send the same Interest again. */
		if (in->face == job->face->id && !job->face->multi_access)
			return false;
		seen = true;
	}
	for (const struct pit_out *out = pit_first_out(entry); out; out = pit_next_out(pit, out))
		seen |= out->nonce == nonce;
	return seen;
}

/* Management is no demand for content. Where routers pool their counts, a request counts at the
 * first of them. */
static inline void count_request(struct worker *worker, const struct job *job)
{
	const struct hashed_name *name = &job->packet.name;
	struct tally *tally = RCU_READ(worker->tally);

	if (!tally || unlikely(name_scope(name) == SCOPE_LOCALHOST))
		return;
	if (!worker->cooperates && !is_from_afar(job))
		tally_note(tally, popularity_key(name->key_hash));
	else if (worker->cooperates && !job->face->peer)
		tally_note(tally, hooks_key(worker, hashed_name_key(name),
		                            name_stable_hash(hashed_name_key(name))));
}

static inline void on_cache_hit(struct worker *worker, struct job *job, struct stored *stored)
{
	count_request(worker, job);
	if (worker->station.frequencies.lines)
		frequency_note(&worker->station.frequencies, job->packet.name.key_hash);
	worker_count(worker, COUNT_CS_HITS, 1);
	worker_count(worker, COUNT_CS_HIT_BYTES, stored->size);
	if (worker->scheme->on_hit || is_from_afar(job)) {
		hooks_serve(worker, job, stored);
		return;
	}
	struct outgoing data = {job->face, COUNT_OUT_DATA, stored->wire, stored->size,
	                        reply_fields(worker, job, FACE_CONTENT_STORE)};
	store_touch(&worker->store, stored);
	egress_stored(worker, &data, stored, job->frame);
}

/*
 * Replaces bytes [from, to) of the Interest with `insert`, in a new frame. Returns false, having
 * dropped the Interest, if it cannot.
 */
static bool splice(struct worker *worker, struct job *job, size_t from, size_t to,
                   const uint8_t *insert, size_t insert_size)
{
	const struct lp_frame *link = &job->packet.link;
	const uint8_t *end = link->payload + link->payload_size;
	struct tlv old = {0};

	tlv_read(link->payload, end, &old);

	size_t length = old.length - (to - from) + insert_size;
	size_t size = tlv_size(TLV_INTEREST, length);
	struct rte_mbuf *frame = frame_take(&worker->buffers, LP_MAX_HEADER + size);

	if (!frame) {
		worker_drop(worker, job->frame, COUNT_DROP_NO_BUFFER);
		return false;
	}
	uint8_t *at = frame_bytes(frame);

	at = tlv_put_header(at + lp_put_header(at, &link->fields, NULL, size), TLV_INTEREST,
	                    length);
	at = mempcpy(at, old.value, link->payload + from - old.value);
	at = mempcpy(at, insert, insert_size);
	at = mempcpy(at, link->payload + to, link->payload_size - to);
	frame_reset(frame, at - frame_bytes(frame));
	rte_pktmbuf_free(job->frame);
	job->frame = frame;
	if (packet_parse(&worker->forwarder->key, frame_bytes(frame), frame->data_len,
	                 &job->packet) == PACKET_INTEREST)
		return true;
	worker_drop(worker, frame, COUNT_DROP_TOO_LARGE);
	return false;
}

static bool add_nonce(struct worker *worker, struct job *job)
{
	uint32_t nonce = (uint32_t)random_next(&worker->random);
	uint8_t element[2 + sizeof(nonce)];

	tlv_put(element, TLV_NONCE, &nonce, sizeof(nonce));
	return splice(worker, job, job->packet.nonce_place, job->packet.nonce_place, element,
	              sizeof(element));
}

static bool has_reached_region(const struct worker *worker, const struct packet *interest)
{
	const struct regions *regions = RCU_READ(worker->forwarder->regions);
	const uint8_t *cursor = NULL;
	struct name hint;

	while (regions && packet_next_hint(interest, &cursor, &hint))
		for (size_t i = 0; i < regions->count; i++)
			if (name_starts_with(regions->names[i], hint))
				return true;
	return false;
}

/* Makes the changes that a forwarder may make. Returns false if the Interest has been dropped. */
static inline bool amend(struct worker *worker, struct job *job)
{
	const struct packet *interest = &job->packet;

	if (unlikely(interest->link.fields.next_hop_face &&
	             !RELAXED_LOAD(job->face->local_fields))) {
		worker_drop(worker, job->frame, COUNT_DROP_LOCAL_FIELD);
		return false;
	}
	if (interest->hop_limit_at && interest_bytes(job)[interest->hop_limit_at]-- == 0) {
		worker_drop(worker, job->frame, COUNT_DROP_HOP_LIMIT);
		return false;
	}
	if (unlikely(!interest->nonce_at) && !add_nonce(worker, job))
		return false;
	if (unlikely(interest->hint_at) && has_reached_region(worker, interest))
		return splice(worker, job, interest->hint_at, interest->hint_end,
		              interest_bytes(job), 0);
	return true;
}

void bury_nonces(struct worker *worker, struct pit_entry *entry)
{
	for (const struct pit_out *out = pit_first_out(entry); out;
	     out = pit_next_out(&worker->pit, out))
		dead_nonces_add(&worker->dead_nonces, entry->hash, out->nonce, worker->now_ns);
}

void give_up_entry(struct worker *worker, struct pit_entry *entry)
{
	worker_count(worker, COUNT_UNSATISFIED, 1);
	bury_nonces(worker, entry);
	pit_erase(&worker->pit, entry);
}

bool record_upstream(struct worker *worker, struct pit_entry *entry, const struct face *face,
                     const struct packet *interest)
{
	if (unlikely(interest->hop_limit_at &&
	             interest->link.payload[interest->hop_limit_at] == 0 && !face->local)) {
		worker_count(worker, COUNT_DROP_HOP_LIMIT, 1);
		return false;
	}
	struct pit_out *out = pit_record_out(&worker->pit, entry, face->id);

	if (unlikely(!out)) {
		worker_count(worker, COUNT_DROP_PIT_FULL, 1);
		return false;
	}
	out->nonce = interest->nonce;
	out->sent_ns = worker->now_ns;
	out->expiry_ns = worker->now_ns + interest->lifetime_ms * NS_PER_MS;
	out->nack_reason = 0;
	return true;
}

static inline struct pit_interest as_pit_interest(const struct job *job)
{
	const struct packet *interest = &job->packet;
	return (struct pit_interest){interest->link.payload, interest->link.payload_size,
	                             &interest->name, interest->selectors, job->face->id};
}

/* Notes that the sender waits. Returns its entry, or NULL if there is no room. */
static inline struct pit_entry *record_downstream(struct worker *worker, const struct job *job,
                                                  const struct name_match *match)
{
	const struct packet *interest = &job->packet;
	const struct pit_interest kept = as_pit_interest(job);
	uint64_t expiry_ns = worker->now_ns + interest->lifetime_ms * NS_PER_MS;
	struct pit_entry *entry = match->entry;

	if (!entry && likely(match->entries < MAX_ENTRIES_PER_KEY))
		entry = pit_insert(&worker->pit, &kept, expiry_ns);
	uint32_t sender = is_from_afar(job) ? FACE_FIRST_FAR + interest->link.fields.envelope.from
	                                    : job->face->id;
	struct pit_in *in =
		entry ? pit_record_in(&worker->pit, entry, sender, worker->now_ns) : NULL;

	if (unlikely(!in))
		return NULL;
	in->nonce = interest->nonce;
	in->expiry_ns = expiry_ns;
	in->token_size = interest->link.fields.token_size;
	if (in->token_size)
		memcpy(in->token, interest->link.fields.token, in->token_size);
	if (match->entry && !(entry->marks & MARK_AWAY))
		pit_set_expiry(&worker->pit, entry, last_expiry(&worker->pit, entry));
	return entry;
}

static bool only_heavier_wait(const struct worker *worker, const struct pit_entry *entry,
                              uint32_t held)
{
	for (const struct pit_in *in = &entry->in; in; in = pit_next_in(&worker->pit, in))
		if (waiting_face(worker, in) && pit_held(&worker->pit, in->face) <= held)
			return false;
	return true;
}

/*
 * An Interest may live for days. Neither a face that has closed nor one that came first may keep
 * the PIT for that long. So entries on which nobody waits go, and in a crowded PIT so does one
 * whose faces all hold over twice as much as this one.
 */
static bool reclaim_entries(struct worker *worker, const struct job *job,
                            const struct name_match *match, uint32_t charge)
{
	struct pit *pit = &worker->pit;
	uint32_t before = pit->count;
	bool needs_room = pit_is_crowded(pit, charge) &&
	                  (match->entry || match->entries < MAX_ENTRIES_PER_KEY);
	uint32_t bar = needs_room ? 2 * (pit_held(pit, job->face->id) + charge) : UINT32_MAX;

	for (unsigned i = 0; i < RECLAIM_REACH; i++) {
		struct pit_entry *entry = pit_visit(pit);

		if (entry && entry != match->entry &&
		    only_heavier_wait(worker, entry, pit->count == before ? bar : UINT32_MAX))
			give_up_entry(worker, entry);
	}
	return pit->count < before;
}

/* Finds the Interest its place in the PIT, or refuses it and returns NULL. */
static inline struct pit_entry *enter_pit(struct worker *worker, struct job *job,
                                          const struct name_match *match)
{
	const struct pit *pit = &worker->pit;
	uint32_t charge =
		match->entry ? PIT_RECORD_CHARGE : pit_charge(job->packet.link.payload_size);
	bool has_share = pit_is_within_share(pit, job->face->id, charge);
	/* A face that waits already needs no share. */
	struct pit_entry *entry =
		likely(has_share) || match->entry ? record_downstream(worker, job, match) : NULL;

	if (unlikely(!entry) && reclaim_entries(worker, job, match, charge))
		entry = record_downstream(worker, job, match);
	if (unlikely(!entry))
		refuse(worker, job,
		       has_share || pit->count == pit->capacity ? COUNT_DROP_PIT_FULL
		                                                : COUNT_DROP_PIT_SHARE,
		       NACK_CONGESTION);
	return entry;
}

static inline void send_upstream(struct worker *worker, struct job *job, struct pit_entry *entry,
                                 const struct choice *choice)
{
	const struct packet *interest = &job->packet;

	for (unsigned i = 0; i < choice->count; i++) {
		struct outgoing outgoing = {
			choice->faces[i],
			COUNT_OUT_INTERESTS,
			interest_bytes(job),
			interest->link.payload_size,
			{.incoming_face = job->face->id,
		         .congestion_mark = interest->link.fields.congestion_mark}};

		if (worker->cooperates)
			hooks_annotate(worker, &outgoing.fields);
		if (unlikely(!record_upstream(worker, entry, outgoing.face, interest)))
			continue;
		if (likely(i + 1 == choice->count)) {
			egress_forward(worker, &outgoing, job->frame);
			return;
		}
		egress_copy(worker, &outgoing);
	}
	rte_pktmbuf_free(job->frame);
}

static enum choice_outcome choose_directed(const struct worker *worker, uint32_t id,
                                           struct choice *choice)
{
	choice->count = 1;
	choice->faces[0] = face_get(&worker->forwarder->faces, id);
	return choice->faces[0] ? CHOICE_SEND : CHOICE_NO_ROUTE;
}

/*
 * An Interest waits behind a detour, unless the detour's node may be waiting for it in turn: what
 * that node fetches can come this way.
 */
static bool waits_for_detour(struct worker *worker, const struct job *job, struct pit_entry *entry)
{
	if (entry->marks & MARK_DELEGATED && job->face->peer)
		detour_end(worker, entry);
	return entry->marks & MARK_AWAY;
}

/* The asker may lie on the way to the origin, and must not take this for its own Interest. */
static void renew_nonce(struct worker *worker, struct job *job)
{
	job->packet.nonce = (uint32_t)random_next(&worker->random);
	memcpy(interest_bytes(job) + job->packet.nonce_at, &job->packet.nonce,
	       sizeof(job->packet.nonce));
}

static inline void on_cache_miss(struct worker *worker, struct job *job,
                                 const struct name_match *match)
{
	const struct hashed_name *name = &job->packet.name;
	/* A digest is no part of what the rules see, or adding one would slip past them. */
	enum rule_action action =
		worker->rules_generation ? worker_judge(worker, hashed_name_key(name)) : RULE_NONE;

	count_request(worker, job);
	if (worker->station.frequencies.lines)
		frequency_count(&worker->station.frequencies, name->key_hash);
	worker_count(worker, COUNT_CS_MISSES, 1);
	store_miss(&worker->store, name->key_hash);
	if (unlikely(action == RULE_DENY)) {
		refuse(worker, job, COUNT_DROP_DENIED, NACK_NO_ROUTE);
		return;
	}
	const struct request request = {&job->packet,
	                                is_from_afar(job) ? &far_downstream : job->face,
	                                match->entry, job->route};
	uint32_t directed = job->packet.link.fields.next_hop_face;
	struct choice choice;
	enum choice_outcome outcome = unlikely(directed)
	                                      ? choose_directed(worker, directed, &choice)
	                                      : strategy_choose(worker, &request, &choice);

	if (unlikely(outcome == CHOICE_NO_ROUTE)) {
		refuse(worker, job, COUNT_DROP_NO_ROUTE, NACK_NO_ROUTE);
		return;
	}
	struct pit_entry *entry = enter_pit(worker, job, match);

	if (unlikely(!entry))
		return;
	entry->marks |= job->face->peer ? 0 : MARK_FIRST;
	if (outcome == CHOICE_HOLD ||
	    (unlikely(entry->marks & MARK_AWAY) && waits_for_detour(worker, job, entry))) {
		worker_drop(worker, job->frame,
		            match->entry ? COUNT_AGGREGATED : COUNT_DROP_NO_ROUTE);
		return;
	}
	if (match->entry) {
		const struct pit_interest newer = as_pit_interest(job);

		pit_renew_interest(&worker->pit, entry, &newer);
	}
	entry->marks = (entry->marks & (MARK_FIRST | MARK_ASKED)) | action |
	               (directed ? MARK_DIRECTED : 0);
	if (is_from_afar(job))
		renew_nonce(worker, job);
	if (!worker->cooperates || !detour_on_miss(worker, job, entry, !match->entry))
		send_upstream(worker, job, entry, &choice);
}

void on_plain_hits(struct worker *worker, struct job *const *jobs, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		on_cache_hit(worker, jobs[i], store_at(&worker->store, jobs[i]->found));
}

void on_interest(struct worker *worker, struct job *job)
{
	const struct packet *interest = &job->packet;

	if (is_from_afar(job) && interest->link.fields.envelope.kind != ENVELOPE_DELEGATE) {
		afar_on_question(worker, job);
		return;
	}
	if (unlikely(!amend(worker, job)))
		return;

	/* One probe finds both the stored Data and the PIT entry. */
	struct name_match match = match_interest(worker, interest);

	if (unlikely(match.entry && has_expired(worker, match.entry))) {
		give_up_entry(worker, match.entry);
		match.entry = NULL;
	}
	if (unlikely(nonce_is_dead(worker, interest) ||
	             (match.entry && has_looped(worker, job, match.entry)))) {
		on_loop(worker, job);
		return;
	}
	if (match.stored && can_satisfy(worker, match.stored, interest))
		on_cache_hit(worker, job, match.stored);
	else
		on_cache_miss(worker, job, &match);
}

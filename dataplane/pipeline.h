/*
 * The pipeline's stages, as they call one another. Only the files of this folder include it.
 *
 *   burst.c      parses, steers and prefetches a burst, then calls the on_* stages in order
 *   interest.c, data.c, nack.c   one file for each kind of packet
 *   strategy.c   chooses next hops
 *   kept.c       sends the Interest that the PIT keeps
 *   egress.c     adds NDNLPv2 headers, fragments, and fills the outlets
 */
#pragma once

#include "dataplane/worker.h"

/* Bits of a PIT entry's `marks`. */
enum entry_mark {
	MARK_ACTION = 3,   /* The enum rule_action of its name, when it was last sent. */
	MARK_DIRECTED = 4, /* NextHopFaceId chose its face, so a Nack is final. */
};

/* Each takes the job's frame. */
void on_interest(struct worker *worker, struct job *job);
void on_data(struct worker *worker, struct job *job);
void on_nack(struct worker *worker, struct job *job);

/* Takes the frame. */
static inline void hand_off(struct worker *worker, struct rte_mbuf *frame, unsigned owner)
{
	worker_count(worker, COUNT_HANDOFFS, 1);
	courier_put(&worker->handoffs, owner, frame);
}

/* The face, unless it has closed or its Interest has expired. */
static inline struct face *waiting_face(const struct worker *worker, const struct pit_in *in)
{
	return in->expiry_ns > worker->now_ns ? face_get(&worker->forwarder->faces, in->face)
	                                      : NULL;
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
		                          (struct name){name->bytes, name->key_size})) {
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

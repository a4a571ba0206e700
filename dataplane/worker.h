/*
 * A worker: one shard of the PIT and the store, and the pipeline that runs on it. It is given
 * frames and the time, and hands frames to its outlets. It takes no lock and allocates nothing.
 *
 * One thread drives a worker, inside the forwarder's RCU, and calls worker_flush before it
 * quiesces. Time never runs backwards.
 */
#pragma once

#include "cache/hot_names.h"
#include "cache/journal.h"
#include "dataplane/forwarder.h"
#include "dataplane/frame_ring.h"
#include "dataplane/tap.h"
#include "dataplane/wire/packet.h"
#include "dataplane/wire/reassembly.h"
#include "lookup/dead_nonces.h"
#include "lookup/pit.h"

#define WORKER_INBOX_SIZE 8192

/* Takes every frame, each labelled with the face beside it. */
typedef void outlet_sender(void *context, struct rte_mbuf **frames, struct face **faces,
                           unsigned count);

/* Where the frames of some faces go, a burst at a time. The driver sets the first two members. */
struct outlet {
	outlet_sender *send;
	void *context;
	unsigned count;
	struct rte_mbuf *frames[BURST];
	struct face *faces[BURST];
};

static inline void outlet_flush(struct outlet *outlet)
{
	unsigned count = outlet->count;

	outlet->count = 0;
	outlet->send(outlet->context, outlet->frames, outlet->faces, count);
}

/* A burst that just fills it is left for worker_flush, so that no stage is timed with the driver.
 */
static inline void outlet_put(struct outlet *outlet, struct rte_mbuf *frame, struct face *face)
{
	if (unlikely(outlet->count == BURST))
		outlet_flush(outlet);
	outlet->frames[outlet->count] = frame;
	outlet->faces[outlet->count++] = face;
}

/* A packet on its way through the stages of a burst. */
struct job {
	struct rte_mbuf *frame;
	struct face *face; /* NULL only for Data whose face has closed since it arrived. */
	enum packet_kind kind;
	uint32_t found; /* The name table's first reference that may have its name, or 0. */
	struct fib_guess route;
	uint32_t shared_key; /* The scheme's, or 0 if no miss was foreseen. */
	bool is_sole;        /* The name table has no other. */
	bool is_hit;         /* See is_plain_hit. */
	struct packet packet;
};

/* Work that the control thread leaves for a worker. Its step is short, and returns true at the end.
 */
struct worker_task {
	bool (*step)(struct worker_task *task, struct worker *worker);
};

struct worker {
	/* Other threads read these. */
	struct forwarder *forwarder;
	struct rte_ring *inbox;   /* Frames for this shard, from workers and the control thread. */
	struct tally *tally;      /* Under RCU. NULL if the scheme counts nothing. */
	struct tap *tap;          /* Under RCU. NULL unless a capture runs. */
	struct worker_task *task; /* The worker clears it when it is done. */
	struct journal journal;
	unsigned index;

	uint64_t now_ns __rte_cache_aligned;
	uint64_t watched_depths; /* Of every worker's prefix watch, as of this burst. */
	struct courier handoffs; /* To the other workers' inboxes. */
	uint64_t rules_generation,
		rules_since_ns;   /* The rules that it last used, and since when. */
	uint64_t admitted_before; /* COUNT_CS_ADMITTED, as the last burst with Data began. */
	uint64_t next_sequence;
	struct random random;
	struct buffers buffers;
	const struct scheme *scheme;
	bool cooperates;          /* As the scheme does. */
	bool calls_control;       /* The driver clears it, and sees that node_tick runs soon. */
	uint64_t offers_spent_ns; /* Each offer costs a share of a second. */
	/* The driver may give it a cycle counter, which is read only to time the stages. */
	uint64_t (*read_cycles)(void);
	unsigned bursts;
	struct outlet *outlets;
	size_t outlet_count;
	uint64_t counts[COUNTERS];
	struct fetch_times fetch;

	struct station station;
	struct name_table names;
	struct dead_nonces dead_nonces;
	struct reassembly reassembly;
	struct hot_names hot;
	struct store store;
	struct pit pit;
	struct job jobs[BURST];
	struct fib_search searches[BURST]; /* For the jobs that need a route, in order. */
	/* No packet wishes for more in one stage than its search of the FIB does. */
	const void *wishes[BURST * FIB_MOST_WISHES];
};

/* Returns NULL if memory is short. These three belong to the control thread. */
struct worker *worker_create(struct forwarder *forwarder, const struct forwarder_plan *plan,
                             unsigned index, uint64_t seed);
void worker_discard_frames(struct worker *worker);
void worker_destroy(struct worker *worker);

/* Takes up to BURST frames, each labelled with the face that it came from. */
void worker_receive(struct worker *worker, struct rte_mbuf **frames, unsigned count,
                    uint64_t now_ns);
/* Runs one burst from the inbox, the timers, and a step of its task. Returns how many frames it
 * took. */
unsigned worker_poll(struct worker *worker, uint64_t now_ns);
/* Empties the outlets, and passes on the frames that belong to other workers. */
void worker_flush(struct worker *worker);

#define WALK_ENTRIES_PER_STEP 32

typedef void store_visitor(struct worker_task *task, struct worker *worker, struct stored *stored);

/* A task's step through the store, from `*slot` on. `visit` may erase. Returns true at the end. */
bool worker_walk_store(struct worker *worker, size_t *slot, store_visitor *visit,
                       struct worker_task *task);

/* What the published rules say of a name. */
enum rule_action worker_judge(struct worker *worker, struct name name);

/* Whether worker_poll has something to do now, timers apart. */
static inline bool worker_has_work(const struct worker *worker)
{
	return !rte_ring_empty(worker->inbox) || RELAXED_LOAD(worker->task);
}

/* When worker_poll is next needed if no frame comes, or NEVER_NS. */
static inline uint64_t worker_deadline(const struct worker *worker)
{
	return pit_deadline(&worker->pit);
}

/* What a parsed frame counts as, unless it is a piece. */
static inline enum counter arrival_counter(enum packet_kind kind)
{
	static const uint8_t counters[] = {
		[PACKET_INTEREST] = COUNT_IN_INTERESTS,
		[PACKET_DATA] = COUNT_IN_DATA,
		[PACKET_NACK] = COUNT_IN_NACKS,
		[PACKET_IDLE] = COUNT_IDLE_PACKETS,
		[PACKET_BAD_LINK] = COUNT_DROP_MALFORMED_LINK,
		[PACKET_BAD] = COUNT_DROP_MALFORMED,
		[PACKET_TOO_LARGE] = COUNT_DROP_TOO_LARGE,
	};

	return counters[kind];
}

static inline void worker_count(struct worker *worker, enum counter counter, uint64_t amount)
{
	RELAXED_ADD(worker->counts[counter], amount);
}

static inline void worker_drop(struct worker *worker, struct rte_mbuf *frame, enum counter reason)
{
	worker_count(worker, reason, 1);
	rte_pktmbuf_free(frame);
}

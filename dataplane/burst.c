/*
 * A burst goes through the pipeline stage by stage. Each stage starts the memory reads that the
 * next one needs, for every packet, so that their latencies overlap. The early stages only guess
 * and prefetch; the last one looks again, and sees what earlier packets of the burst have changed.
 */
#include "dataplane/afar.h"
#include "dataplane/hooks.h"

/* A prime, so that the sample does not follow a pattern of Interests and Data. */
#define BURSTS_PER_TIMING 17

static inline enum packet_kind parse_frame(const struct worker *worker, struct job *job)
{
	return packet_parse(&worker->forwarder->key, frame_bytes(job->frame), job->frame->data_len,
	                    &job->packet);
}

/*
 * Takes a piece. If it completes its packet, the job's frame becomes that packet. Pieces may arrive
 * on any queue, so they too have an owner.
 */
static bool reassemble(struct worker *worker, struct job *job)
{
	const struct forwarder *forwarder = worker->forwarder;
	const struct lp_frame *piece = &job->packet.link;
	const struct partial_key key = {piece->piece.sequence - piece->piece.index, job->face->id,
	                                frame_label(job->frame)->sender};
	uint64_t hash =
		fold_multiply(key.first_sequence ^ forwarder->key.word,
	                      ((uint64_t)key.face << 32 | key.sender) ^ forwarder->key.root);

	if (forwarder_owner(forwarder, hash) != worker->index) {
		hand_off(worker, job->frame, forwarder_owner(forwarder, hash));
		return false;
	}
	struct reassembly_result result =
		reassembly_add(&worker->reassembly, &key, hash, piece, worker->now_ns);

	rte_pktmbuf_free(job->frame);
	worker_count(worker, COUNT_DROP_REASSEMBLY, result.dropped);
	if (!result.complete)
		return false;
	job->frame = frame_take(&worker->buffers, LP_MAX_HEADER + result.complete->size);
	if (!job->frame) {
		worker_count(worker, COUNT_DROP_NO_BUFFER, 1);
		return false;
	}
	frame_reset(job->frame, reassembly_write(result.complete, frame_bytes(job->frame)));
	*frame_label(job->frame) = (struct frame_label){.face = key.face, .flags = FRAME_COUNTED};
	worker_count(worker, COUNT_REASSEMBLED, 1);
	return true;
}

/*
 * Only management answers in its own name. Otherwise an application that serves /localhost could
 * answer a CanBePrefix Interest with such Data, which would then be cached and satisfy commands.
 */
static bool may_use_localhost(const struct job *job)
{
	return job->face->local &&
	       (job->kind != PACKET_DATA || job->face->id == FACE_MANAGEMENT ||
	        !name_starts_with(hashed_name_view(&job->packet.name), management_prefix()));
}

/* Parses and counts the job's frame. Returns false if that is the end of it here. */
static inline bool receive(struct worker *worker, struct job *job)
{
	struct frame_label *label = frame_label(job->frame);
	bool is_new = !(label->flags & FRAME_COUNTED);

	job->kind = parse_frame(worker, job);
	job->face = face_get(&worker->forwarder->faces, label->face);
	if (unlikely(!job->face)) {
		/* A producer may answer and leave before its Data has reached the right worker. */
		if (!is_new && job->kind == PACKET_DATA &&
		    !lp_fields_are_for_peers(&job->packet.link.fields))
			return true;
		worker_drop(worker, job->frame, COUNT_DROP_NO_FACE);
		return false;
	}
	if (is_new) {
		label->flags = FRAME_COUNTED;
		tap_frame(worker, job->frame, false);
		count_on_face(worker, job->face, COUNT_IN_BYTES, job->frame->data_len);
	}
	if (unlikely(job->kind == PACKET_PIECE)) {
		if (!reassemble(worker, job))
			return false;
		job->kind = parse_frame(worker, job);
		is_new = true;
	}
	if (unlikely(job->kind > PACKET_NACK)) {
		worker_drop(worker, job->frame, arrival_counter(job->kind));
		return false;
	}
	if (is_new)
		count_on_face(worker, job->face, arrival_counter(job->kind), 1);
	if (unlikely(name_scope(&job->packet.name) == SCOPE_LOCALHOST && !may_use_localhost(job))) {
		worker_drop(worker, job->frame, COUNT_DROP_SCOPE);
		return false;
	}
	return likely(!lp_fields_are_for_peers(&job->packet.link.fields)) ||
	       afar_screen(worker, job);
}

/* Returns false if the packet has gone to the worker that owns its name. */
static inline bool steer(struct worker *worker, struct job *job)
{
	unsigned owner = forwarder_owner(worker->forwarder, job->packet.name.key_hash);

	if (owner == worker->index)
		return true;
	/* Data that may answer a prefix finds its own way. */
	if (job->kind == PACKET_DATA && watched_prefix_depths(worker, &job->packet.name))
		return true;
	hand_off(worker, job->frame, owner);
	return false;
}

static inline void wish_by_hash(struct worker *worker, const struct job *job, struct wishes *wishes)
{
	uint64_t hash = job->packet.name.key_hash;

	wish(wishes, name_table_home(&worker->names, hash));
	if (job->kind == PACKET_INTEREST)
		dead_nonces_wish(&worker->dead_nonces, hash, job->packet.nonce, worker->now_ns,
		                 wishes);
	else if (worker->station.frequencies.lines)
		wish(wishes, frequency_line(&worker->station.frequencies, hash));
	else if (!worker->cooperates)
		wish(wishes, scores_home(worker->station.scores, popularity_key(hash)));
}

/* Makes a job of each frame that this worker is to handle, and returns how many. */
static unsigned parse_stage(struct worker *worker, struct rte_mbuf **frames, unsigned count)
{
	struct wishes wishes = wishes_in(worker->wishes);
	struct job *job = worker->jobs;

	for (unsigned i = 0; i < count; i++)
		prefetch_lines(frame_bytes(frames[i]), 0, 2 * CACHE_LINE);
	for (unsigned i = 0; i < count; i++) {
		job->frame = frames[i];
		job->is_hit = false;
		job->route.ref = job->shared_key = 0;
		if (receive(worker, job) && steer(worker, job))
			wish_by_hash(worker, job++, &wishes);
	}
	wishes_grant(&wishes);
	return job - worker->jobs;
}

/* Shows the list of hot names, and the scheme, as many of the burst's Interests as it has time for.
 */
static void sample_interests(struct worker *worker, unsigned count, unsigned interests)
{
	struct hot_sample sample = hot_names_plan(&worker->hot, interests, worker->now_ns);
	unsigned skipped = sample.count == 1 ? scale32(random_next(&worker->random), interests) : 0;

	for (struct job *job = worker->jobs; sample.count > 0 && job < worker->jobs + count;
	     job++) {
		if (job->kind != PACKET_INTEREST)
			continue;
		if (skipped > 0) {
			skipped--;
			continue;
		}
		sample.count--;
		if (worker->scheme->on_sample && !job->face->peer)
			hooks_sample(worker, job, sample.weight);
		if (name_scope(&job->packet.name) != SCOPE_LOCALHOST)
			hot_names_count(&worker->hot, &job->packet.name, sample.weight,
			                &worker->random, worker->now_ns);
	}
}

/*
 * Some of a burst's jobs, in order. Hits and misses come mixed at random, so a branch between them
 * would be mispredicted in every stage. They are sorted into lists without one, and each list gets
 * a loop of its own.
 */
struct job_list {
	unsigned count;
	struct job *jobs[BURST + 1];
};

static inline void list_if(struct job_list *list, struct job *job, bool belongs)
{
	list->jobs[list->count] = job;
	list->count += belongs;
}

/* What the stages hand on. */
struct burst {
	unsigned count, interests;
	struct job_list routed; /* Interests for new names, and Nacks, after which one goes on. */
	struct job_list known;  /* Those for which the name table has something. */
	struct job_list hits;
	/* What the burst's Data will evict, if it fares like the last burst's. */
	unsigned victim_count;
	uint32_t victims[BURST];
};

static inline void wish_entry(struct worker *worker, uint32_t ref, struct wishes *wishes)
{
	wish_lines(wishes,
	           ref & PIT_REF ? (void *)pit_at(&worker->pit, ref)
	                         : store_at(&worker->store, ref),
	           0, STORE_FIRST_LINES);
}

/* Few names have a bucket that has overflowed, or share their tag. Returns the first reference. */
static __rte_noinline uint32_t probe_crowded(struct worker *worker, struct job *job)
{
	struct name_probe probe = name_table_probe(&worker->names, job->packet.name.key_hash);
	uint32_t first = name_probe_next(&probe);
	uint32_t second = name_probe_next(&probe);
	struct wishes wishes = wishes_in((const void *[STORE_FIRST_LINES / CACHE_LINE]){0});

	job->is_sole = !second;
	if (second) {
		wish_entry(worker, second, &wishes);
		wishes_grant(&wishes);
	}
	return first;
}

static void probe_names(struct worker *worker, struct burst *burst)
{
	const struct name_table names = worker->names;
	unsigned interests = 0;

	for (struct job *job = worker->jobs; job < worker->jobs + burst->count; job++) {
		job->is_sole = true;
		if (unlikely(!name_table_peek(&names, job->packet.name.key_hash, &job->found)))
			job->found = probe_crowded(worker, job);
		interests += job->kind == PACKET_INTEREST;
		list_if(&burst->known, job, job->found);
		list_if(&burst->routed, job,
		        ((job->kind == PACKET_INTEREST) & !job->found) |
		                (job->kind == PACKET_NACK));
	}
	burst->interests = interests;
}

static void foresee_victims(struct worker *worker, struct burst *burst)
{
	uint64_t admitted = worker->counts[COUNT_CS_ADMITTED] - worker->admitted_before;

	worker->admitted_before += admitted;
	if (admitted > 0)
		burst->victim_count = store_victims(
			&worker->store, burst->victims,
			RTE_MIN(2 * admitted, (uint64_t)(burst->count - burst->interests)));
}

/* What the scheme will read on a miss. */
static void wish_for_scheme(struct worker *worker, const struct job_list *misses,
                            struct wishes *wishes)
{
	const struct station *station = &worker->station;

	for (unsigned i = 0; station->frequencies.lines && i < misses->count; i++)
		wish(wishes,
		     frequency_line(&station->frequencies, misses->jobs[i]->packet.name.key_hash));
	if (!worker->scheme->shared_key || station->shared->listed == 0)
		return;
	for (unsigned i = 0; i < misses->count; i++) {
		struct job *job = misses->jobs[i];

		job->shared_key = worker->scheme->shared_key(hashed_name_key(&job->packet.name));
		wish(wishes, scores_home(station->shared, job->shared_key));
	}
}

static void probe_stage(struct worker *worker, struct burst *burst)
{
	struct wishes wishes = wishes_in(worker->wishes);

	probe_names(worker, burst);
	for (unsigned i = 0; i < burst->known.count; i++)
		wish_entry(worker, burst->known.jobs[i]->found, &wishes);
	for (unsigned i = 0; i < burst->routed.count; i++)
		fib_wish(&worker->forwarder->fib, &burst->routed.jobs[i]->packet.name,
		         &worker->searches[i], &wishes);
	wish_for_scheme(worker, &burst->routed, &wishes);
	if (burst->interests < burst->count)
		foresee_victims(worker, burst);
	for (unsigned i = 0; i < burst->victim_count; i++)
		wish_entry(worker, burst->victims[i], &wishes);
	wishes_grant(&wishes);
	if (burst->interests > 0)
		sample_interests(worker, burst->count, burst->interests);
}

static void follow_stage(struct worker *worker, struct burst *burst)
{
	struct store *store = &worker->store;
	struct wishes wishes = wishes_in(worker->wishes);
	/* Such a hook may erase Data, on which a later hit of the burst would rely. */
	bool hurries = !worker->scheme->on_hit;

	for (unsigned i = 0; i < burst->routed.count; i++)
		burst->routed.jobs[i]->route =
			fib_guess(&worker->forwarder->fib, &worker->searches[i], &wishes);
	for (unsigned i = 0; i < burst->known.count; i++) {
		struct job *job = burst->known.jobs[i];

		if (job->kind != PACKET_INTEREST || job->found & PIT_REF)
			continue;
		const struct stored *stored = store_at(store, job->found);

		store_wish_hit(stored, &wishes);
		job->is_hit = hurries && job->is_sole && is_plain_hit(worker, &job->packet, stored);
		list_if(&burst->hits, job, job->is_hit);
	}
	for (unsigned i = 0; i < burst->victim_count; i++) {
		uint64_t hash = store_at(store, burst->victims[i])->hash;

		wish(&wishes, name_table_home(&worker->names, hash));
		if (worker->station.frequencies.lines)
			wish(&wishes, frequency_line(&worker->station.frequencies, hash));
	}
	wishes_grant(&wishes);
}

/* Hits go first, while what the follow stage saw still holds. The rest keep their order. */
static void act_stage(struct worker *worker, const struct burst *burst)
{
	struct job_list rest;

	on_plain_hits(worker, burst->hits.jobs, burst->hits.count);
	if (burst->hits.count == burst->count)
		return;
	rest.count = 0;
	for (struct job *job = worker->jobs; job < worker->jobs + burst->count; job++)
		list_if(&rest, job, !job->is_hit);
	for (unsigned i = 0; i < rest.count; i++) {
		struct job *job = rest.jobs[i];

		if (job->kind == PACKET_INTEREST)
			on_interest(worker, job);
		else if (likely(job->kind == PACKET_DATA))
			on_data(worker, job);
		else
			on_nack(worker, job);
	}
}

/* `since` is 0 for a burst that is not timed. */
static inline void time_stage(struct worker *worker, enum counter stage, uint64_t *since)
{
	if (likely(!*since))
		return;
	uint64_t now = worker->read_cycles();

	worker_count(worker, stage, BURSTS_PER_TIMING * (now - *since));
	*since = now;
}

void worker_receive(struct worker *worker, struct rte_mbuf **frames, unsigned count,
                    uint64_t now_ns)
{
	const struct forwarder *forwarder = worker->forwarder;
	const struct rules *rules = RCU_READ(forwarder->rules);
	uint64_t generation = rules ? rules->generation : 0;
	struct burst burst;

	worker_begin(worker, now_ns);
	if (unlikely(generation != worker->rules_generation)) {
		worker->rules_generation = generation;
		worker->rules_since_ns = now_ns;
	}
	worker->watched_depths = 0;
	for (unsigned i = 0; i < forwarder->worker_count; i++)
		worker->watched_depths |= RELAXED_LOAD(forwarder->workers[i]->pit.watch.depths);

	uint64_t since = worker->read_cycles && ++worker->bursts % BURSTS_PER_TIMING == 0
	                         ? worker->read_cycles()
	                         : 0;

	burst.count = parse_stage(worker, frames, count);
	burst.routed.count = burst.known.count = burst.hits.count = burst.victim_count = 0;
	time_stage(worker, COUNT_PARSE_CYCLES, &since);
	if (likely(burst.count > 1)) {
		probe_stage(worker, &burst);
		time_stage(worker, COUNT_PROBE_CYCLES, &since);
		follow_stage(worker, &burst);
		time_stage(worker, COUNT_FOLLOW_CYCLES, &since);
	} else if (burst.count == 1 && worker->jobs->kind == PACKET_INTEREST) {
		/* A packet on its own has no other work to hide its memory reads behind. */
		sample_interests(worker, 1, 1);
	}
	act_stage(worker, &burst);
	time_stage(worker, COUNT_ACT_CYCLES, &since);
}

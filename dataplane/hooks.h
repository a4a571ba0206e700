/*
 * Between the pipeline and a scheme that cooperates: makes its visits, and carries out what it
 * answers about Data. Workers only, but for the first two.
 */
#pragma once

#include "dataplane/pipeline.h"

/* Returns false if memory is short. It is to be stopped either way. */
bool hooks_start(struct worker *worker, const struct sizes *sizes, struct placement placement);
void hooks_stop(struct worker *worker);

/* The popularity_key by which the scheme knows a name. */
static inline uint32_t hooks_key(const struct worker *worker, struct name key, uint64_t stable_hash)
{
	return popularity_key(unlikely(worker->forwarder->terms.counts_objects)
	                              ? name_stable_hash(name_object(key))
	                              : stable_hash);
}

/* The visit of a packet that has just arrived, for `key`. It empties the station's act. */
struct visit hooks_visit(struct worker *worker, const struct job *job, struct name key,
                         uint64_t local_hash);
/* The same, for an Interest. */
struct visit hooks_visit_interest(struct worker *worker, const struct job *job);

static inline void hooks_clear_act(struct worker *worker)
{
	struct act *act = &worker->station.act;

	act->detour = DETOUR_NONE;
	act->node_count = 0;
	act->victim = NULL;
	act->gives_up = false;
	act->notes.size = 0;
}

/* Gives a packet the notes of the last hook. */
static inline void hooks_annotate(const struct worker *worker, struct lp_fields *fields)
{
	fields->notes = worker->station.act.notes.bytes;
	fields->notes_size = (uint8_t)worker->station.act.notes.size;
}

/* Shows the scheme a consumer's Interest that stands for `weight` of them. */
void hooks_sample(struct worker *worker, const struct job *job, uint64_t weight);

/* Answers from the store, and takes the job's frame. */
void hooks_serve(struct worker *worker, struct job *job, struct stored *stored);
/* Offers Data to the nodes that the last hook named. */
void hooks_offer(struct worker *worker, const uint8_t *data, size_t size);

/* Tells the control thread, if the scheme keeps a directory. */
void hooks_note_stored(struct worker *worker, const struct stored *stored);

static inline uint64_t stored_stable_hash(const struct stored *stored)
{
	return name_stable_hash(stored_key(stored));
}

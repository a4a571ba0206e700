#include "dataplane/face.h"

#include <math.h>
#include <stdlib.h>

bool face_table_init(struct face_table *table, size_t capacity, size_t workers,
                     const struct hash_key *key)
{
	/* Spare slots keep the numbers that must be skipped few. */
	uint32_t slots = rte_align32pow2(2 * capacity);

	*table = (struct face_table){.slots = heap_zeroed(slots * sizeof(struct face *)),
	                             .mask = slots - 1,
	                             .key = *key,
	                             .lane_count = workers};
	return name_table_init(&table->endpoints, capacity, (struct placement){0});
}

void face_table_free(struct face_table *table)
{
	name_table_free(&table->endpoints);
	free(table->slots);
}

bool face_table_has_room(const struct face_table *table, uint32_t id)
{
	return !table->slots[id & table->mask];
}

struct face *face_table_add(struct face_table *table, const struct face *model)
{
	struct face *face = heap_aligned(sizeof(*face) + table->lane_count * sizeof(*face->lanes));

	*face = *model;
	if (face->endpoint.channel &&
	    !name_table_insert(&table->endpoints, endpoint_hash(table, &face->endpoint),
	                       face->id)) {
		free(face);
		return NULL;
	}
	RCU_PUBLISH(table->slots[face->id & table->mask], face);
	return face;
}

void face_table_remove(struct face_table *table, struct face *face)
{
	if (face->endpoint.channel)
		name_table_erase(&table->endpoints, endpoint_hash(table, &face->endpoint),
		                 face->id);
	RCU_PUBLISH(table->slots[face->id & table->mask], NULL);
}

uint64_t face_count(const struct face_table *table, const struct face *face, enum counter counter)
{
	uint64_t total = 0;

	for (size_t lane = 0; lane < table->lane_count; lane++)
		total += RELAXED_LOAD(face->lanes[lane].counts[counter]);
	return total;
}

void face_note_queue(struct face *face, size_t queued_bytes, uint64_t now_ns)
{
	struct congestion *state = &face->congestion;
	uint64_t next_ns = RELAXED_LOAD(state->next_mark_ns);

	if (queued_bytes <= RELAXED_LOAD(state->threshold_bytes) || !RELAXED_LOAD(state->enabled)) {
		if (next_ns)
			RELAXED_STORE(state->next_mark_ns, 0);
		return;
	}
	if (next_ns && now_ns < next_ns)
		return;
	/* The first mark waits a whole interval, and each after it comes sooner. */
	uint32_t marks = next_ns ? RELAXED_LOAD(state->marks) + 1 : 0;
	double wait_ns = (double)RELAXED_LOAD(state->interval_ns) / sqrt(marks + 1.0);

	RELAXED_STORE(state->marks, marks);
	RELAXED_STORE(state->next_mark_ns, now_ns + (uint64_t)wait_ns);
	if (marks > 0)
		RELAXED_STORE(face->mark_due, true);
}

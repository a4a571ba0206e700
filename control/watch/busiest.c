#include "control/watch/busiest.h"

#include <stdlib.h>

#include "control/peers/peers.h"

struct face_reading {
	uint32_t id;
	uint64_t counts[FACE_COUNTERS];
};

static double traffic(const struct face_rates *face)
{
	return face->per_s[COUNT_IN_BYTES] + face->per_s[COUNT_OUT_BYTES];
}

static bool comes_before(const struct face_rates *face, const struct face_rates *other)
{
	return face->is_up != other->is_up ? other->is_up : traffic(face) > traffic(other);
}

static void rank(struct busiest *busiest, const struct face_rates *face)
{
	size_t place = busiest->count;

	for (; place > 0 && comes_before(face, &busiest->faces[place - 1]); place--)
		if (place < BUSIEST_FACES)
			busiest->faces[place] = busiest->faces[place - 1];
	if (place < BUSIEST_FACES)
		busiest->faces[place] = *face;
	busiest->count += busiest->count < BUSIEST_FACES;
}

void busiest_update(struct busiest *busiest, const struct node *node, uint64_t now_ns)
{
	const struct face_table *table = &node->forwarder.faces;
	double elapsed_s = (double)RTE_MAX(now_ns - busiest->read_ns, NS_PER_MS) / NS_PER_SECOND;
	const struct face_record *record;

	busiest->has_rates = busiest->readings != NULL;
	if (!busiest->readings)
		busiest->readings = heap_zeroed((table->mask + 1) * sizeof(*busiest->readings));
	busiest->read_ns = now_ns;
	busiest->count = 0;
	TAILQ_FOREACH(record, &node->faces.all, order) {
		const struct face *face = record->face;
		struct face_reading *last = &busiest->readings[face->id & table->mask];
		struct face_rates rates = {.id = face->id, .is_up = face->up};

		if (face->id < FACE_FIRST_ORDINARY)
			continue;
		if (last->id != face->id)
			*last = (struct face_reading){.id = face->id};
		for (enum counter counter = 0; counter < FACE_COUNTERS; counter++) {
			uint64_t count = face_count(table, face, counter);

			rates.per_s[counter] = (double)(count - last->counts[counter]) / elapsed_s;
			last->counts[counter] = count;
		}
		rank(busiest, &rates);
	}
}

void busiest_forget(struct busiest *busiest)
{
	free(busiest->readings);
	*busiest = (struct busiest){0};
}

const char *face_title(const struct node *node, const struct face_record *record)
{
	unsigned peer = record->face->peer;

	if (record->name || !peer || !node->peers)
		return record->name;
	return node->peers->atlas->network->routers[peer - 1].name;
}

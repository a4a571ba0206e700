#include "bench/lab/engine/agenda.h"

#include <stdlib.h>

#include "lookup/base/memory.h"

void agenda_free(struct agenda *agenda)
{
	free(agenda->heap);
}

static inline bool precedes(const struct event *left, const struct event *right)
{
	return left->at_ns != right->at_ns ? left->at_ns < right->at_ns
	                                   : left->order < right->order;
}

void agenda_add(struct agenda *agenda, const struct event *event)
{
	size_t at = agenda->count++;

	if (at == agenda->capacity) {
		agenda->capacity = 2 * at + 64;
		agenda->heap = heap_resize(agenda->heap, agenda->capacity * sizeof(*agenda->heap));
	}
	for (; at > 0 && event->at_ns < agenda->heap[(at - 1) / 2].at_ns; at = (at - 1) / 2)
		agenda->heap[at] = agenda->heap[(at - 1) / 2];
	agenda->heap[at] = *event;
	agenda->heap[at].order = agenda->planned++;
}

struct event agenda_take(struct agenda *agenda)
{
	struct event *heap = agenda->heap;
	const struct event first = heap[0];
	const struct event *last = &heap[--agenda->count];
	size_t at = 0;

	for (size_t child; (child = 2 * at + 1) < agenda->count; at = child) {
		child += child + 1 < agenda->count && precedes(&heap[child + 1], &heap[child]);
		if (!precedes(&heap[child], last))
			break;
		heap[at] = heap[child];
	}
	heap[at] = *last;
	return first;
}

/* What is to happen in a simulated world, in order of time, and then of when it was planned. */
#pragma once

#include "lookup/base/units.h"

enum event_kind {
	EVENT_FRAME, /* It reaches `end`. */
	EVENT_WAKE,  /* Of router `index`. */
	EVENT_FAIL,  /* These two are of failure `index`. */
	EVENT_MEND,
};

/* Where Data came from. The lab follows it from hop to hop, outside the packet. */
struct provenance {
	uint16_t hops;
	bool is_cached;
};

struct event {
	uint64_t at_ns, order;
	const struct end *end;
	void *frame; /* An mbuf, or if spilled_size is not 0, that many bytes on the heap. */
	struct provenance provenance;
	uint16_t spilled_size, index;
	enum event_kind kind;
};

/* It starts zeroed. */
struct agenda {
	struct event *heap;
	size_t count, capacity;
	uint64_t planned;
};

void agenda_free(struct agenda *agenda);
void agenda_add(struct agenda *agenda, const struct event *event);
/* It is not empty. */
struct event agenda_take(struct agenda *agenda);

static inline uint64_t agenda_next_ns(const struct agenda *agenda)
{
	return agenda->count > 0 ? agenda->heap[0].at_ns : NEVER_NS;
}

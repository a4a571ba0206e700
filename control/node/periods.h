/*
 * Closes popularity periods. Each worker has two tallies: the control thread publishes the empty
 * one, and a grace period later gives the full one to the scheme, whose scores it then publishes.
 * Neither side waits for the other. Control thread only.
 */
#pragma once

#include "dataplane/forwarder.h"

/* It is shown the counts of each period. */
typedef void period_observer(void *context, struct tally *const *tallies, size_t count);

struct periods {
	struct forwarder *forwarder;
	struct tally **resting; /* Each worker's other tally. NULL if the scheme has no periods. */
	struct popularity popularity;
	uint64_t length_ns, next_ns;
	uint64_t closed;
	bool is_closing;
	period_observer *observer; /* May be NULL. */
	void *context;
};

/* Returns false if memory is short. It is to be freed either way, once the RCU is drained. */
bool periods_init(struct periods *periods, struct forwarder *forwarder,
                  const struct forwarder_plan *plan, uint64_t now_ns);
void periods_free(struct periods *periods);

/* Sets the observer. Periods then end on multiples of their length by the date, as other nodes' do.
 */
void periods_share(struct periods *periods, period_observer *observer, void *context,
                   uint64_t now_ns, uint64_t unix_ms);

/* Returns when to call again. */
uint64_t periods_tick(struct periods *periods, uint64_t now_ns);

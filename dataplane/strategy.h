/* Forwarding strategies, as NFD has them: which faces an Interest goes to, if any. Workers only. */
#pragma once

#include "dataplane/worker.h"

/* The downstream of an Interest that came from afar, which may leave by any face. */
extern const struct face far_downstream;

struct request {
	const struct packet *interest;
	const struct face *downstream;
	struct pit_entry *entry; /* NULL for the first Interest of its kind. */
	struct fib_guess guess;
};

enum choice_outcome {
	CHOICE_SEND,
	CHOICE_HOLD, /* It waits in the PIT, and is not sent. */
	CHOICE_NO_ROUTE,
};

struct choice {
	unsigned count;
	struct face *faces[FIB_MAX_HOPS];
};

static inline enum strategy strategy_for(const struct worker *worker,
                                         const struct hashed_name *name)
{
	const struct fib *strategies = &worker->forwarder->strategies;
	const struct fib_entry *entry =
		fib_depths(strategies, name) ? fib_match(strategies, name) : NULL;

	return entry ? entry->hops[0] : STRATEGY_BEST_ROUTE;
}

/* Fills `choice` for CHOICE_SEND. */
enum choice_outcome strategy_choose(struct worker *worker, const struct request *request,
                                    struct choice *choice);

/* Best-route's fail-over: the cheapest face that has been neither asked nor heard from, or NULL. */
struct face *strategy_untried(struct worker *worker, const struct request *request);

/* Whether the face that was asked may still answer. */
bool upstream_is_pending(const struct worker *worker, const struct pit_out *out);

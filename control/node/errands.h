/*
 * Work that the control thread needs done in every worker's own tables. Each worker does its part a
 * step at a time between bursts, so forwarding goes on. Errands run one after another, in order.
 */
#pragma once

#include "dataplane/worker.h"
#include "lookup/base/error.h"

/* Usually the first member of a larger struct, which `finish` frees. */
struct errand {
	struct worker_task task;
	/* On the control thread. `is_done` is false if the node shut down first. */
	void (*finish)(struct errand *errand, bool is_done);
	struct errand *next;
};

/* It starts zeroed. */
struct errands {
	struct errand *first, *last;
	unsigned count;
	bool is_running;
};

struct node;

/* `finish` is called later, from node_tick, and never from here. */
void errands_add(struct node *node, struct errand *errand);
/* Those that people ask for are bounded. Fails while too many wait. */
bool errands_have_room(const struct node *node, struct error *error);

/* Returns when to call again. */
uint64_t errands_tick(struct node *node);
/* The workers have stopped. */
void errands_abandon(struct node *node);

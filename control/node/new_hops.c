#include "control/node/new_hops.h"

#include "control/node/node.h"
#include "dataplane/kept.h"

#define ENTRIES_PER_STEP 32

static bool step(struct worker_task *task, struct worker *worker)
{
	uint32_t *next = &((struct new_hops *)task)->next_entry[worker->index];

	for (uint32_t end = RTE_MIN(*next + ENTRIES_PER_STEP, worker->pit.never_used); *next < end;
	     ++*next) {
		struct pit_entry *entry = pit_entry_in_use(&worker->pit, *next);

		if (entry)
			kept_reach_new_hops(worker, entry);
	}
	return *next == worker->pit.never_used;
}

static void finish(struct errand *errand, bool is_done __rte_unused)
{
	((struct new_hops *)errand)->is_waiting = false;
}

void new_hops_tick(struct node *node)
{
	struct new_hops *hops = &node->new_hops;

	if (hops->is_waiting || hops->additions_seen == node->rib.additions)
		return;
	hops->additions_seen = node->rib.additions;
	/* With no choices made, every prefix has best-route. */
	if (node->forwarder.strategies.count == 0)
		return;
	*hops = (struct new_hops){.errand = {.task.step = step, .finish = finish},
	                          .additions_seen = hops->additions_seen,
	                          .is_waiting = true};
	errands_add(node, &hops->errand);
}

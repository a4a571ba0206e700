#include "control/node/pit_pass.h"

#define ENTRIES_PER_STEP 32

static bool step(struct worker_task *task, struct worker *worker)
{
	struct pit_pass *pass = (struct pit_pass *)task;
	uint32_t *next = &pass->next_entry[worker->index];

	for (uint32_t end = RTE_MIN(*next + ENTRIES_PER_STEP, worker->pit.never_used); *next < end;
	     ++*next) {
		struct pit_entry *entry = pit_entry_in_use(&worker->pit, *next);

		if (entry)
			pass->visit(worker, entry);
	}
	return *next == worker->pit.never_used;
}

static void finish(struct errand *errand, bool is_done __rte_unused)
{
	((struct pit_pass *)errand)->is_waiting = false;
}

void pit_pass_start(struct node *node, struct pit_pass *pass, pit_visitor *visit)
{
	*pass = (struct pit_pass){.errand = {.task.step = step, .finish = finish},
	                          .visit = visit,
	                          .is_waiting = true};
	errands_add(node, &pass->errand);
}

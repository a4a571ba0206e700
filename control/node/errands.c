#include "control/node/errands.h"

#include "control/node/node.h"

#define MOST_WAITING 64
#define RECHECK_NS NS_PER_MS

void errands_add(struct node *node, struct errand *errand)
{
	struct errands *errands = &node->errands;

	errand->next = NULL;
	*(errands->first ? &errands->last->next : &errands->first) = errand;
	errands->last = errand;
	errands->count++;
}

bool errands_have_room(const struct node *node, struct error *error)
{
	return node->errands.count < MOST_WAITING ||
	       fail(error, "%d requests about the cache are waiting already; try again",
	            MOST_WAITING);
}

static void hand_out(struct node *node, struct worker_task *task)
{
	/* Pairs with the acquire in run_task. */
	for (unsigned i = 0; i < node->forwarder.worker_count; i++)
		__atomic_store_n(&node->forwarder.workers[i]->task, task, __ATOMIC_RELEASE);
	node->errands.is_running = task != NULL;
}

static bool all_have_finished(const struct forwarder *forwarder)
{
	/* Pairs with the release in run_task. */
	for (unsigned i = 0; i < forwarder->worker_count; i++)
		if (__atomic_load_n(&forwarder->workers[i]->task, __ATOMIC_ACQUIRE))
			return false;
	return true;
}

static void finish_first(struct errands *errands, bool is_done)
{
	struct errand *errand = errands->first;

	errands->first = errand->next;
	errands->count--;
	errands->is_running = false;
	errand->finish(errand, is_done);
}

uint64_t errands_tick(struct node *node)
{
	struct errands *errands = &node->errands;

	if (errands->is_running && all_have_finished(&node->forwarder))
		finish_first(errands, true);
	new_hops_tick(node);
	if (!errands->first)
		return NEVER_NS;
	if (!errands->is_running) {
		hand_out(node, &errands->first->task);
		if (node->driver.wake_workers)
			node->driver.wake_workers(node->driver.context);
	}
	return node->now_ns + RECHECK_NS;
}

void errands_abandon(struct node *node)
{
	if (node->errands.is_running)
		hand_out(node, NULL);
	while (node->errands.first)
		finish_first(&node->errands, false);
}

#include "lookup/base/rcu.h"

#include <stdlib.h>

#include "lookup/base/memory.h"

struct rcu_deferred {
	struct rcu_deferred *next;
	uint64_t token;
	rcu_callback *callback;
	void *owner, *object;
};

void rcu_init(struct rcu *rcu, unsigned readers)
{
	*rcu = (struct rcu){.qsbr = heap_aligned(rte_rcu_qsbr_get_memsize(readers))};
	rte_rcu_qsbr_init(rcu->qsbr, readers);
	for (unsigned reader = 0; reader < readers; reader++)
		rte_rcu_qsbr_thread_register(rcu->qsbr, reader);
}

void rcu_free(struct rcu *rcu)
{
	free(rcu->qsbr);
	*rcu = (struct rcu){0};
}

void rcu_defer(struct rcu *rcu, rcu_callback *callback, void *owner, void *object)
{
	struct rcu_deferred *deferred = heap_zeroed(sizeof(*deferred));

	*deferred =
		(struct rcu_deferred){NULL, rte_rcu_qsbr_start(rcu->qsbr), callback, owner, object};
	if (rcu->first)
		rcu->last->next = deferred;
	else
		rcu->first = deferred;
	rcu->last = deferred;
}

static void free_object(void *owner __rte_unused, void *object)
{
	free(object);
}

void rcu_defer_free(struct rcu *rcu, void *object)
{
	rcu_defer(rcu, free_object, NULL, object);
}

bool rcu_reclaim(struct rcu *rcu)
{
	/* Pairs with the fence in rcu_enter: a reader is seen to be in, or sees the new pointers.
	 */
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	while (rcu->first && rte_rcu_qsbr_check(rcu->qsbr, rcu->first->token, false)) {
		struct rcu_deferred due = *rcu->first;

		free(rcu->first);
		rcu->first = due.next;
		due.callback(due.owner, due.object);
	}
	return rcu->first != NULL;
}

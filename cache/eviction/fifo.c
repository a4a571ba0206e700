/* First in, first out: a recency log that hits leave alone. */
#include "cache/eviction/policy.h"

static bool fifo_init(void *log, const struct policy_plan *plan)
{
	return policy_log_init(log, plan);
}

static void fifo_free(void *log)
{
	recency_free(log);
}

static void fifo_add(void *log, uint32_t ref)
{
	recency_append(log, ref);
}

static void fifo_remove(void *log, uint32_t ref, bool is_evicted __rte_unused)
{
	recency_remove(log, ref);
}

static uint32_t fifo_choose(void *log, bool is_for_offer __rte_unused)
{
	return recency_oldest(log);
}

static unsigned fifo_peek(void *log, uint32_t *refs, unsigned count)
{
	return recency_peek(log, refs, count);
}

const struct eviction_policy fifo_policy = {
	.state_size = sizeof(struct recency),
	.init = fifo_init,
	.free = fifo_free,
	.add = fifo_add,
	.remove = fifo_remove,
	.choose = fifo_choose,
	.peek = fifo_peek,
};

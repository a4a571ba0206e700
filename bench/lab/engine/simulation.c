#include "bench/lab/simulation.h"

#include <stdlib.h>

#include "bench/lab/engine/world.h"
#include "dataplane/hooks.h"

/* A run starts with small PITs, which are quick to make, and starts again if one of them fills. */
#define FIRST_PIT_ENTRIES ((size_t)64)
#define PIT_GROWTH 16
#define MOST_PIT_ENTRIES ((size_t)1 << 18)

struct inventory {
	struct worker_task task;
	uint64_t *hashes;
	size_t count;
};

static void take_stock(struct worker_task *task, struct worker *worker __rte_unused,
                       struct stored *stored)
{
	struct inventory *inventory = (struct inventory *)task;

	inventory->hashes[inventory->count++] = stored_stable_hash(stored);
}

static uint64_t count_distinct_data(const struct world *world)
{
	struct inventory inventory = {0};
	uint64_t distinct = 0;

	for (size_t i = 0; i < world->network->router_count; i++) {
		const struct node *node = world->routers[i].node;

		for (unsigned j = 0; node && j < node->forwarder.worker_count; j++) {
			struct worker *worker = node->forwarder.workers[j];
			size_t slot = 0;

			inventory.hashes = heap_resize(inventory.hashes,
			                               (inventory.count + worker->store.entries) *
			                                       sizeof(uint64_t));
			while (!worker_walk_store(worker, &slot, take_stock, &inventory.task))
				;
		}
	}
	if (inventory.count > 0)
		qsort(inventory.hashes, inventory.count, sizeof(uint64_t), compare_uint64);
	for (size_t i = 0; i < inventory.count; i++)
		distinct += i == 0 || inventory.hashes[i] != inventory.hashes[i - 1];
	free(inventory.hashes);
	return distinct;
}

static struct outcome outcome_of(const struct world *world)
{
	struct outcome outcome = world->outcome;
	double answered = (double)RTE_MAX(outcome.requests - outcome.unanswered, UINT64_C(1));

	outcome.latency_ms = (double)world->consumers.latency_ns / NS_PER_MS / answered;
	outcome.hops = (double)world->consumers.hops / answered;
	outcome.diversity = count_distinct_data(world);
	return outcome;
}

bool simulate(const struct scenario *scenario, struct outcome *outcome, struct error *error)
{
	for (size_t entries = FIRST_PIT_ENTRIES; entries <= MOST_PIT_ENTRIES;
	     entries *= PIT_GROWTH) {
		struct world *world = world_create(scenario, entries, error);

		if (!world)
			return false;
		bool has_run = world_run(world, NEVER_NS);
		bool is_cramped = world->is_cramped;

		*outcome = outcome_of(world);
		*error = world->error;
		world_destroy(world);
		if (!has_run || !is_cramped)
			return has_run;
	}
	return fail(error,
	            "more than %zu requests wait at one router; lower the rate or the lifetime",
	            MOST_PIT_ENTRIES);
}

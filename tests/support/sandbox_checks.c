#include <stdlib.h>

#include "dataplane/hooks.h"
#include "tests/support/sandbox.h"

#include "tests/support/check.h"

static unsigned router_count(void)
{
	return sandbox.world->network->router_count;
}

uint64_t assert_given(unsigned router, struct wire data)
{
	const struct crossing *given =
		SEEN(PACKET_DATA, .from = ROUTER(router), .end = END_CONSUMERS);

	assert_non_null(given);
	assert_int_equal(given->size, data.size);
	assert_memory_equal(given->frame, data.bytes, data.size);
	assert_int_equal(COUNT_SEEN(PACKET_DATA, .from = ROUTER(router), .end = END_CONSUMERS), 1);
	assert_null(SEEN(PACKET_NACK, .from = ROUTER(router), .end = END_CONSUMERS));
	return given->at_ns / NS_PER_MS;
}

static void assert_all_differ(uint64_t *numbers, size_t count, const char *fault)
{
	if (count > 0)
		qsort(numbers, count, sizeof(*numbers), compare_uint64);
	for (size_t i = 1; i < count; i++)
		if (numbers[i] == numbers[i - 1])
			fail_msg("%s", fault);
}

void assert_no_loop(void)
{
	assert_all_differ(sandbox.steps, sandbox.step_count, "an Interest crossed a link twice");
}

/* What one or more stores hold, by a walk that does not trust their own counts. */
struct stock {
	struct worker_task task;
	uint64_t keys[8192];
	size_t count, bytes;
};

static void add_to_stock(struct worker_task *task, struct worker *worker __rte_unused,
                         struct stored *stored)
{
	struct stock *stock = (struct stock *)task;

	assert_true(stock->count < RTE_DIM(stock->keys));
	stock->keys[stock->count++] = directory_key(stored_stable_hash(stored));
	stock->bytes += stored->size;
}

static void take_stock(struct stock *stock, unsigned router)
{
	const struct node *node = sandbox_node(router);

	for (unsigned i = 0; node && i < node->forwarder.worker_count; i++)
		for (size_t slot = 0; !worker_walk_store(node->forwarder.workers[i], &slot,
		                                         add_to_stock, &stock->task);)
			;
}

void assert_within_capacity(void)
{
	struct stock stock;

	for (unsigned i = 0; i < router_count(); i++) {
		stock.count = stock.bytes = 0;
		take_stock(&stock, i);
		assert_in_range(stock.count, 0, sandbox.scenario.entries);
		assert_in_range(stock.bytes, 0, sandbox.scenario.bytes ?: SIZE_MAX);
	}
}

void assert_at_rest(void)
{
	static const enum counter faults[] = {COUNT_DROP_MALFORMED_LINK, COUNT_DROP_MALFORMED,
	                                      COUNT_DROP_TOO_LARGE,      COUNT_DROP_PEER_FORGED,
	                                      COUNT_DROP_PEER_FOREIGN,   COUNT_DROP_PEER_BACKLOG,
	                                      COUNT_DROP_NO_BUFFER,      COUNT_DROP_RING_FULL,
	                                      COUNT_DROP_PIT_FULL,       COUNT_DROP_PIT_SHARE};
	const struct world *world = sandbox.world;

	for (unsigned i = 0; i < router_count(); i++)
		for (unsigned j = 0; sandbox_node(i) && j < sandbox.scenario.workers; j++)
			assert_int_equal(sandbox_node(i)->forwarder.workers[j]->pit.count, 0);
	assert_int_equal(rte_mempool_in_use_count(world->buffers.small), world->buffers_in_flight);
	assert_int_equal(rte_mempool_in_use_count(world->buffers.large), 0);
	for (size_t i = 0; i < RTE_DIM(faults); i++)
		if (sandbox_count(EVERY_ROUTER, faults[i]) > 0)
			fail_msg("something was dropped as %s", counter_texts[faults[i]].name);
}

static bool are_fellows(unsigned one, unsigned other)
{
	const struct chart_node *nodes = sandbox.world->atlas->chart.nodes;

	return nodes[one].community == nodes[other].community;
}

void assert_one_leader(void)
{
	const struct chart_node *nodes = sandbox.world->atlas->chart.nodes;

	for (unsigned i = 0; i < router_count(); i++) {
		unsigned first = i;
		unsigned members = 0;

		if (!sandbox_node(i))
			continue;
		for (unsigned other = 0; other < router_count(); other++) {
			if (!sandbox_node(other) || !are_fellows(i, other))
				continue;
			members++;
			first = nodes[other].rank < nodes[first].rank ? other : first;
		}
		assert_int_equal(sandbox_view(i)->leader, first);
		assert_int_equal(sandbox_view(i)->member_count, members);
		assert_true(sandbox_view(i)->is_agreed);
	}
}

static void assert_indexed_by(unsigned leader)
{
	const struct directory *directory = &sandbox_node(leader)->forwarder.directory;
	const struct view *view = sandbox_view(leader);
	struct stock stock = {0};

	for (unsigned member = 0; member < router_count(); member++) {
		/* Any node but the holder may ask. */
		unsigned asker =
			member == leader ? view_chart(view, leader)->neighbours[0].node : leader;
		size_t first = stock.count;

		if (!are_fellows(leader, member))
			continue;
		take_stock(&stock, member);
		assert_int_equal(directory->holders[member].listed, stock.count - first);
		for (size_t i = first; i < stock.count; i++)
			assert_int_equal(directory_find(directory, view, stock.keys[i], asker),
			                 member);
	}
	assert_all_differ(stock.keys, stock.count, "a community holds two copies");
}

void assert_one_copy_indexed(void)
{
	for (unsigned i = 0; i < router_count(); i++)
		if (sandbox_node(i) && sandbox_view(i)->leader == i)
			assert_indexed_by(i);
}

#include "control/node/strategies.h"

#include <stdlib.h>

const char *const strategy_names[2] = {"best-route", "multicast"};

bool strategies_set(struct forwarder *forwarder, struct name prefix, enum strategy strategy,
                    struct error *error)
{
	const uint32_t value = strategy;

	if (name_depth(prefix) > NAME_MAX_PREFIX_DEPTH)
		return fail(error, "a strategy's prefix has at most %d components",
		            NAME_MAX_PREFIX_DEPTH);
	/* With no entries, workers skip the table. */
	if (prefix.size == 0 && strategy == STRATEGY_BEST_ROUTE) {
		strategies_unset(forwarder, prefix);
		return true;
	}
	return fib_set(&forwarder->strategies, prefix, &value, 1) ||
	       fail(error, "at most %zu prefixes may have a strategy", forwarder->strategies.limit);
}

void strategies_unset(struct forwarder *forwarder, struct name prefix)
{
	fib_erase(&forwarder->strategies, prefix);
}

struct strategy_choice *strategies_list(const struct forwarder *forwarder, size_t *count)
{
	const struct fib *table = &forwarder->strategies;
	struct strategy_choice *choices = heap_zeroed((table->count + 1) * sizeof(*choices));

	*count = 0;
	if (table->count_at_depth[0] == 0)
		choices[(*count)++] =
			(struct strategy_choice){{(const uint8_t *)"", 0}, STRATEGY_BEST_ROUTE};
	for (size_t slot = 0; slot < name_table_slots(table->index); slot++) {
		uint32_t ref = name_table_slot(table->index, slot);
		const struct fib_entry *entry = fib_entry_at(table, ref);

		if (ref)
			choices[(*count)++] =
				(struct strategy_choice){fib_entry_name(entry), entry->hops[0]};
	}
	qsort(choices, *count, sizeof(*choices), name_compare_items);
	return choices;
}

void regions_set(struct forwarder *forwarder, const struct name *names, size_t count)
{
	size_t size = sizeof(struct regions) + count * sizeof(*names);

	for (size_t i = 0; i < count; i++)
		size += names[i].size;

	struct regions *regions = heap_zeroed(size);
	struct regions *old = forwarder->regions;
	uint8_t *bytes = (uint8_t *)(regions->names + count);

	for (; regions->count < count; regions->count++, names++) {
		regions->names[regions->count] = (struct name){bytes, names->size};
		if (names->size > 0)
			bytes = mempcpy(bytes, names->bytes, names->size);
	}
	RCU_PUBLISH(forwarder->regions, regions);
	rcu_defer_free(&forwarder->rcu, old);
}

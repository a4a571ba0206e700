#include "control/plan/steering.h"

#include "cache/plan.h"
#include "control/peers/peers.h"

/* This node comes before any that is as near. */
static bool is_nearer(const struct view *view, unsigned node, unsigned other)
{
	return view_cooperates(view, node) &&
	       (other == NO_NODE || node == view->self ||
	        view_path(view, node)->delay_us < view_path(view, other)->delay_us);
}

/* Each range goes to the member that draws highest for it, so a member's death moves only its own.
 */
static void divide_ranges(const struct view *view, const struct copies *plan, uint32_t group,
                          struct scores *table)
{
	const struct copy_shard *shard = &plan->shards[copy_shard(copy_of(group, 0))];
	uint64_t highest[PLAN_RANGES] = {0};

	for (const uint64_t *copy = shard->copies; copy < shard->copies + shard->count; copy++) {
		unsigned member = *copy & COPY_HOLDER;

		if (copy_key(*copy) != group || !(*copy & COPY_OF_TAIL) ||
		    !view_cooperates(view, member))
			continue;
		for (unsigned range = 0; range < PLAN_RANGES; range++) {
			uint64_t draw = mix64((uint64_t)(member + 1) << 32 | range);

			if (draw > highest[range])
				scores_set(table, plan_range_key(range), (float)(member + 1));
			highest[range] = RTE_MAX(highest[range], draw);
		}
	}
}

void steering_publish(struct peers *peers, const struct copies *plan)
{
	const struct view *view = peers_view(peers);
	struct scores *table = scores_create(plan->count + PLAN_RANGES);
	unsigned nearest_member = NO_NODE;
	uint32_t group = 0;

	for (unsigned i = 0; table && i < COPY_SHARDS; i++) {
		for (size_t at = 0; at < plan->shards[i].count; at++) {
			uint64_t copy = plan->shards[i].copies[at];
			unsigned holder = copy & COPY_HOLDER;

			if (!(copy & COPY_OF_TAIL)) {
				if (is_nearer(view, holder, plan_holder(table, copy_key(copy))))
					scores_set(table, copy_key(copy), (float)(holder + 1));
			} else if (is_nearer(view, holder, nearest_member)) {
				nearest_member = holder;
				group = copy_key(copy);
			}
		}
	}
	if (group)
		divide_ranges(view, plan, group, table);
	scorebook_replace(&peers->node->forwarder.shared, table);
}

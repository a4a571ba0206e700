/* Every entry is as likely to go as any other, whatever its size. */
#include "lookup/base/random.h"

#include "cache/eviction/policy.h"

struct urn {
	const struct arena *arena;
	uint32_t *refs; /* Without gaps. An entry's place is its index. */
	uint32_t count;
	struct random random;
	struct region region;
};

static bool urn_init(void *state, const struct policy_plan *plan)
{
	struct urn *urn = state;

	*urn = (struct urn){.arena = plan->arena, .random = {plan->seed}};
	if (!region_reserve(&urn->region, plan->entries * sizeof(*urn->refs), plan->placement))
		return false;
	urn->refs = urn->region.base;
	return true;
}

static void urn_free(void *state)
{
	struct urn *urn = state;

	region_release(&urn->region);
}

static void put(struct urn *urn, uint32_t ref, uint32_t place)
{
	urn->refs[place] = ref;
	policy_entry(urn->arena, ref)->place = place;
}

static void urn_add(void *state, uint32_t ref)
{
	struct urn *urn = state;

	put(urn, ref, urn->count++);
}

static void urn_remove(void *state, uint32_t ref, bool is_evicted __rte_unused)
{
	struct urn *urn = state;

	put(urn, urn->refs[--urn->count], policy_entry(urn->arena, ref)->place);
}

static uint32_t draw(const struct urn *urn, struct random *random)
{
	return urn->refs[scale32((uint32_t)random_next(random), urn->count)];
}

static uint32_t urn_choose(void *state, bool is_for_offer __rte_unused)
{
	struct urn *urn = state;

	return urn->count > 0 ? draw(urn, &urn->random) : 0;
}

/* A full store keeps its count, so a copy of the generator foretells the draws. */
static unsigned urn_peek(void *state, uint32_t *refs, unsigned count)
{
	const struct urn *urn = state;
	struct random ahead = urn->random;

	count = RTE_MIN(count, urn->count);
	for (unsigned i = 0; i < count; i++)
		refs[i] = draw(urn, &ahead);
	return count;
}

const struct eviction_policy random_policy = {
	.state_size = sizeof(struct urn),
	.init = urn_init,
	.free = urn_free,
	.add = urn_add,
	.remove = urn_remove,
	.choose = urn_choose,
	.peek = urn_peek,
};

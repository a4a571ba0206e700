/*
 * Perfect LFU, as the thesis and Icarus's PerfectLfuCache have it: a key's count outlives its
 * eviction, and the lowest count goes, which may be the newcomer's. Of equals, the first seen goes.
 *
 * Stored keys' counts are in a heap, and the others' in a ledger. Once the ledger is full, a new
 * key overwrites the lowest of a few records, taken in turn.
 */
#include "cache/eviction/ledger.h"
#include "cache/eviction/policy.h"

#define RECORDS_PER_ENTRY 8
#define FEWEST_RECORDS ((size_t)2048)
/* Two cache lines. It divides both of the above. */
#define RECORDS_COMPARED 8

/* A rank is a count, above the number of keys that were seen before this one, which wraps. */
#define ONE_USE (UINT64_C(1) << 28)
#define SENIORITY (ONE_USE - 1)

struct ranked {
	uint64_t rank;
	uint32_t ref;
};

struct plfu {
	const struct arena *arena;
	struct ranked *heap; /* The lowest rank first. An entry's place is its index. */
	uint32_t count;
	uint32_t hand; /* The next records to compare. */
	uint64_t keys_seen;
	uint64_t offered_rank;
	struct ledger ledger;
	struct region region;
};

static bool plfu_init(void *state, const struct policy_plan *plan)
{
	struct plfu *plfu = state;

	if (!region_reserve(&plfu->region, plan->entries * sizeof(*plfu->heap), plan->placement))
		return false;
	plfu->arena = plan->arena;
	plfu->heap = plfu->region.base;
	return ledger_init(&plfu->ledger,
	                   RTE_MAX(RECORDS_PER_ENTRY * plan->entries, FEWEST_RECORDS),
	                   plan->placement);
}

static void plfu_free(void *state)
{
	struct plfu *plfu = state;

	ledger_free(&plfu->ledger);
	region_release(&plfu->region);
}

/* The count stops at its highest. */
static uint64_t raised(uint64_t rank, uint64_t uses)
{
	return rank + uses >= rank ? rank + uses : rank | ~SENIORITY;
}

static struct ledger_record *spare_record(struct plfu *plfu)
{
	if (plfu->keys_seen < plfu->ledger.size)
		return &plfu->ledger.records[plfu->keys_seen];
	if (plfu->hand + RECORDS_COMPARED > plfu->ledger.size)
		plfu->hand = 0;

	struct ledger_record *first = &plfu->ledger.records[plfu->hand], *lowest = first;

	for (struct ledger_record *record = first + 1; record < first + RECORDS_COMPARED; record++)
		if (record->value < lowest->value)
			lowest = record;
	plfu->hand += RECORDS_COMPARED;
	return lowest;
}

/* Where the key's rank is kept while it is out of the heap. */
static uint64_t *rank_of(struct plfu *plfu, uint64_t hash)
{
	struct ledger_record *record = ledger_find(&plfu->ledger, hash);

	if (!record) {
		record = spare_record(plfu);
		ledger_assign(&plfu->ledger, record, hash);
		record->value = plfu->keys_seen++ & SENIORITY;
	}
	return &record->value;
}

static void put(struct plfu *plfu, struct ranked entry, uint32_t place)
{
	plfu->heap[place] = entry;
	policy_entry(plfu->arena, entry.ref)->place = place;
}

static void sink(struct plfu *plfu, struct ranked entry, uint32_t gap)
{
	const struct ranked *heap = plfu->heap;

	for (uint32_t child; (child = 2 * gap + 1) < plfu->count; gap = child) {
		child += child + 1 < plfu->count && heap[child + 1].rank < heap[child].rank;
		if (entry.rank <= heap[child].rank)
			break;
		put(plfu, heap[child], gap);
	}
	put(plfu, entry, gap);
}

/* Fills a gap in the heap with an entry of any rank. */
static void settle(struct plfu *plfu, struct ranked entry, uint32_t gap)
{
	for (; gap > 0 && entry.rank < plfu->heap[(gap - 1) / 2].rank; gap = (gap - 1) / 2)
		put(plfu, plfu->heap[(gap - 1) / 2], gap);
	sink(plfu, entry, gap);
}

static void plfu_count(void *state, uint64_t hash)
{
	uint64_t *rank = rank_of(state, hash);

	*rank = raised(*rank, ONE_USE);
}

static void plfu_offer(void *state, uint64_t hash)
{
	struct plfu *plfu = state;

	plfu->offered_rank = *rank_of(plfu, hash);
}

static void plfu_add(void *state, uint32_t ref)
{
	struct plfu *plfu = state;
	struct ledger_record *record =
		ledger_find(&plfu->ledger, policy_entry(plfu->arena, ref)->hash);

	/* The count moves to the heap. The record goes on counting misses, as of stale Data. */
	if (record)
		record->value &= SENIORITY;
	settle(plfu, (struct ranked){plfu->offered_rank, ref}, plfu->count++);
}

static void plfu_hit(void *state, struct stored *stored)
{
	struct plfu *plfu = state;
	struct ranked entry = plfu->heap[stored->place];

	entry.rank = raised(entry.rank, ONE_USE);
	sink(plfu, entry, stored->place);
}

static void plfu_remove(void *state, uint32_t ref, bool is_evicted __rte_unused)
{
	struct plfu *plfu = state;
	const struct stored *stored = policy_entry(plfu->arena, ref);
	uint64_t *rank = rank_of(plfu, stored->hash);

	*rank = raised(plfu->heap[stored->place].rank, *rank & ~SENIORITY);
	if (stored->place != --plfu->count)
		settle(plfu, plfu->heap[plfu->count], stored->place);
}

static uint32_t plfu_choose(void *state, bool is_for_offer)
{
	const struct plfu *plfu = state;

	if (plfu->count == 0 || (is_for_offer && plfu->offered_rank < plfu->heap[0].rank))
		return 0;
	return plfu->heap[0].ref;
}

static unsigned plfu_peek(void *state, uint32_t *refs, unsigned count)
{
	const struct plfu *plfu = state;

	count = RTE_MIN(count, plfu->count);
	for (unsigned i = 0; i < count; i++)
		refs[i] = plfu->heap[i].ref;
	return count;
}

const struct eviction_policy plfu_policy = {
	.state_size = sizeof(struct plfu),
	.init = plfu_init,
	.free = plfu_free,
	.count = plfu_count,
	.offer = plfu_offer,
	.add = plfu_add,
	.hit = plfu_hit,
	.remove = plfu_remove,
	.choose = plfu_choose,
	.peek = plfu_peek,
};

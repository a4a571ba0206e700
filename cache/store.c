#include "cache/store.h"

#include <stdlib.h>

#include "cache/eviction/policy.h"

/* No Data is smaller: a name of one byte and an empty signature. */
#define SMALLEST_DATA 14
#define LARGEST_BLOCK (9 * KIB)
/* A small store's gaps depend on the size of its blocks, more than on its own. */
#define SPARE_BLOCKS 4
/* Bounds one insertion's work. The largest Data needs the room of fewer small ones than this. */
#define MAX_EVICTIONS 1024
/* The count is 16 bits wide. */
#define MAX_BORROWERS 60000

typedef struct rte_mbuf_ext_shared_info loan;

static size_t block_size(size_t data_size)
{
	return data_size < STORE_LENDS_FROM ? sizeof(struct stored) + data_size
	                                    : store_loan_offset(data_size) + sizeof(loan);
}

/* The store holds one count itself, so no borrower's release reaches 0 and calls back. */
static loan *loan_of(struct stored *stored)
{
	return (loan *)((uint8_t *)stored + store_loan_offset(stored->size));
}

static bool is_borrowed(struct stored *stored)
{
	/* Pairs with the release in rte_mbuf_ext_refcnt_update, as a borrower is freed. */
	return stored->size >= STORE_LENDS_FROM &&
	       __atomic_load_n(&loan_of(stored)->refcnt, __ATOMIC_ACQUIRE) > 1;
}

static bool init_order(struct store *store, struct policy_plan plan)
{
	if (store->policy)
		store->policy_state = heap_aligned(store->policy->state_size);
	if (!(store->policy ? store->policy->init(store->policy_state, &plan)
	                    : policy_log_init(&store->logs[false], &plan)))
		return false;
	/* Few stores pin anything, so that log takes no reserved hugepages. */
	plan.placement.hugepages = false;
	return policy_log_init(&store->logs[true], &plan);
}

bool store_init(struct store *store, const struct store_plan *plan, struct name_table *table)
{
	struct placement placement = plan->placement;
	size_t max_bytes = plan->max_bytes;
	size_t entries = RTE_MIN(plan->max_entries, max_bytes / SMALLEST_DATA);
	size_t overhead = sizeof(struct stored) + sizeof(loan) + CACHE_LINE;
	size_t blocks = RTE_MIN(max_bytes + entries * overhead + SPARE_BLOCKS * LARGEST_BLOCK,
	                        entries * LARGEST_BLOCK);

	*store = (struct store){.table = table,
	                        .policy = eviction_policies[plan->eviction],
	                        .max_entries = entries,
	                        .room = entries,
	                        .max_bytes = max_bytes};
	/* An eighth more lets the gaps between blocks be, without evicting ahead of the bounds. */
	if (!arena_init(&store->arena, blocks + blocks / 8, placement))
		return false;
	return init_order(store,
	                  (struct policy_plan){&store->arena, entries, plan->seed, placement});
}

void store_free(struct store *store)
{
	for (size_t pinned = 0; pinned < RTE_DIM(store->logs); pinned++)
		recency_free(&store->logs[pinned]);
	if (store->policy_state)
		store->policy->free(store->policy_state);
	free(store->policy_state);
	store->policy_state = NULL;
	arena_free(&store->arena);
}

static bool is_left_to_policy(const struct store *store, bool pinned)
{
	return unlikely(store->policy != NULL) && !pinned;
}

static inline void join_order(struct store *store, const struct stored *stored)
{
	uint32_t ref = arena_ref(&store->arena, stored);

	if (is_left_to_policy(store, stored->pinned))
		store->policy->add(store->policy_state, ref);
	else
		recency_append(&store->logs[stored->pinned], ref);
}

static inline void leave_order(struct store *store, const struct stored *stored, bool is_evicted)
{
	uint32_t ref = arena_ref(&store->arena, stored);

	if (is_left_to_policy(store, stored->pinned))
		store->policy->remove(store->policy_state, ref, is_evicted);
	else
		recency_remove(&store->logs[stored->pinned], ref);
}

/* Comes before join_order, and before room is made. */
static void announce(struct store *store, uint64_t hash, bool pinned)
{
	if (is_left_to_policy(store, pinned) && store->policy->offer)
		store->policy->offer(store->policy_state, hash);
}

void store_miss_policy(struct store *store, uint64_t hash)
{
	if (store->policy->count)
		store->policy->count(store->policy_state, hash);
}

void store_touch_policy(struct store *store, struct stored *stored)
{
	if (stored->pinned) {
		store_touch_log(store, stored);
		store_miss_policy(store, stored->hash);
	} else if (store->policy->hit) {
		store->policy->hit(store->policy_state, stored);
	}
}

void store_set_pinned(struct store *store, struct stored *stored, bool pinned)
{
	leave_order(store, stored, false);
	store->pinned_bytes += (int64_t)(pinned - stored->pinned) * stored->size;
	stored->pinned = pinned;
	announce(store, stored->hash, pinned);
	join_order(store, stored);
}

static void release_returned(struct store *store)
{
	for (uint32_t *link = &store->lent; *link;) {
		uint32_t ref = *link;
		struct stored *stored = store_at(store, ref);

		if (is_borrowed(stored)) {
			link = &stored->next_lent;
			continue;
		}
		*link = stored->next_lent;
		arena_release(&store->arena, ref);
	}
}

/* Takes the entry out of the store, and leaves its block to the caller. */
static void detach(struct store *store, struct stored *stored, bool is_evicted)
{
	if (unlikely(store->observer != NULL))
		store->observer(store->context, stored, is_evicted);
	name_table_erase(store->table, stored->hash, arena_ref(&store->arena, stored));
	leave_order(store, stored, is_evicted);
	store->pinned_bytes -= stored->pinned ? stored->size : 0;
	RELAXED_ADD(store->entries, -1);
	RELAXED_ADD(store->bytes, -(uint64_t)stored->size);
}

static void release(struct store *store, struct stored *stored)
{
	uint32_t ref = arena_ref(&store->arena, stored);

	if (unlikely(is_borrowed(stored))) {
		stored->next_lent = store->lent;
		store->lent = ref;
	} else {
		arena_release(&store->arena, ref);
	}
}

void store_erase(struct store *store, struct stored *stored)
{
	detach(store, stored, false);
	release(store, stored);
}

/* Detaches and returns the entry that should go first, or NULL. */
static struct stored *take_victim(struct store *store, bool even_pinned)
{
	uint32_t ref = unlikely(store->policy != NULL)
	                       ? store->policy->choose(store->policy_state, !even_pinned)
	                       : recency_oldest(&store->logs[false]);

	if (!ref && even_pinned)
		ref = recency_oldest(&store->logs[true]);
	if (!ref)
		return NULL;
	detach(store, store_at(store, ref), true);
	RELAXED_ADD(store->evictions, 1);
	return store_at(store, ref);
}

void store_evict_entry(struct store *store, struct stored *stored)
{
	detach(store, stored, true);
	RELAXED_ADD(store->evictions, 1);
	release(store, stored);
}

bool store_evict(struct store *store)
{
	struct stored *victim = take_victim(store, true);

	if (victim)
		release(store, victim);
	return victim != NULL;
}

static bool is_within_bounds(const struct store *store, size_t size)
{
	return store->entries < store->max_entries && store->bytes + size <= store->max_bytes;
}

static uint32_t take_free_block(struct store *store, size_t size)
{
	uint32_t ref = arena_take(&store->arena, size);

	if (ref || !store->lent)
		return ref;
	release_returned(store);
	return arena_take(&store->arena, size);
}

static uint32_t make_room(struct store *store, const struct store_item *item)
{
	size_t size = block_size(item->size);

	if (unlikely(store->policy != NULL)) {
		/* Icarus counts a put as a use, as well as the get that missed. */
		store_miss_policy(store, item->hash);
		announce(store, item->hash, item->pinned);
	}
	for (unsigned evictions = 0; evictions < MAX_EVICTIONS; evictions++) {
		uint32_t ref =
			is_within_bounds(store, item->size) ? take_free_block(store, size) : 0;

		if (ref)
			return ref;
		struct stored *victim = take_victim(store, item->pinned);

		if (!victim)
			break;
		/* Taking the victim's block as it is leaves its neighbours' lines untouched. */
		if (victim->tag.lines == arena_lines_for(size) &&
		    is_within_bounds(store, item->size) && !is_borrowed(victim))
			return arena_ref(&store->arena, victim);
		release(store, victim);
	}
	return 0;
}

struct stored *store_insert(struct store *store, const struct store_item *item)
{
	uint64_t staying = item->pinned ? 0 : store->pinned_bytes;
	uint32_t ref = staying + item->size <= store->max_bytes ? make_room(store, item) : 0;

	if (unlikely(!ref))
		return NULL;
	if (unlikely(!name_table_insert(store->table, item->hash, ref))) {
		arena_release(&store->arena, ref);
		return NULL;
	}
	struct stored *stored = store_at(store, ref);

	stored->hash = item->hash;
	stored->fresh_until_ns = item->fresh_until_ns;
	stored->size = (uint16_t)item->size;
	stored->name_size = (uint16_t)item->name.size;
	stored->key_size = (uint16_t)item->key_size;
	stored->name_at = (uint8_t)(item->name.bytes - item->wire);
	/* Setting all of the byte saves reading it. */
	stored->pinned = item->pinned;
	stored->in_main = false;
	stored->uses = 0;
	memcpy(stored->wire, item->wire, item->size);
	if (item->size >= STORE_LENDS_FROM)
		*loan_of(stored) = (loan){.refcnt = 1};
	join_order(store, stored);
	store->pinned_bytes += item->pinned ? item->size : 0;
	RELAXED_ADD(store->entries, 1);
	RELAXED_ADD(store->bytes, item->size);
	return stored;
}

bool store_lend(struct stored *stored, struct rte_mbuf *borrower)
{
	loan *shared = loan_of(stored);

	if (rte_mbuf_ext_refcnt_read(shared) >= MAX_BORROWERS)
		return false;
	rte_mbuf_ext_refcnt_update(shared, 1);
	/* Only devices that address memory as the process does are given lent Data. */
	rte_pktmbuf_attach_extbuf(borrower, stored->wire, (uintptr_t)stored->wire, stored->size,
	                          shared);
	borrower->pkt_len = borrower->data_len = stored->size;
	return true;
}

unsigned store_peek(struct store *store, uint32_t *refs, unsigned count)
{
	if (unlikely(store->policy != NULL))
		return store->policy->peek(store->policy_state, refs, count);
	return recency_peek(&store->logs[false], refs, count);
}

unsigned store_victims(struct store *store, uint32_t *refs, unsigned insertions)
{
	if (store->entries + insertions <= store->max_entries &&
	    store->bytes + insertions * LARGEST_BLOCK <= store->max_bytes)
		return 0;
	return store_peek(store, refs, insertions);
}

#include "control/node/sweeps.h"

#include <stdlib.h>

#include "control/text/number.h"

#define MOST_NAME_BYTES (16 * MIB)

/* One worker's progress, and what it has found. */
struct share {
	size_t slot;
	uint64_t matched;
	struct swept *listed;
	size_t count;
	uint8_t *names;
	size_t names_size;
} __rte_cache_aligned;

struct sweep {
	struct errand errand;
	void (*visit)(struct sweep *sweep, struct worker *worker, struct stored *stored);
	struct tlv_writer prefix;
	struct rules *pattern;
	uint64_t limit;
	uint64_t claimed; /* Of the limit, by all the workers. */
	size_t names_room;
	size_t capacity;
	sweep_done *done;
	change_done *changed;
	void *context;
	unsigned share_count;
	struct share shares[];
};

static void visit(struct worker_task *task, struct worker *worker, struct stored *stored)
{
	struct sweep *sweep = (struct sweep *)task;

	sweep->visit(sweep, worker, stored);
}

static bool walk(struct worker_task *task, struct worker *worker)
{
	return worker_walk_store(worker, &((struct sweep *)task)->shares[worker->index].slot, visit,
	                         task);
}

static bool claim(struct sweep *sweep, struct worker *worker, const struct stored *stored)
{
	if (!name_starts_with(stored_name(stored), written_name(&sweep->prefix)) ||
	    (sweep->pattern && !rules_match(sweep->pattern, worker->index, stored_name(stored))))
		return false;
	sweep->shares[worker->index].matched++;
	return RELAXED_LOAD(sweep->claimed) < sweep->limit &&
	       __atomic_fetch_add(&sweep->claimed, 1, __ATOMIC_RELAXED) < sweep->limit;
}

static void erase_one(struct sweep *sweep, struct worker *worker, struct stored *stored)
{
	if (!claim(sweep, worker, stored))
		return;
	sweep->shares[worker->index].count++;
	store_erase(&worker->store, stored);
}

static void list_one(struct sweep *sweep, struct worker *worker, struct stored *stored)
{
	struct share *share = &sweep->shares[worker->index];
	uint8_t *name = share->names + share->names_size;
	uint64_t fresh_ns =
		stored->fresh_until_ns - RTE_MIN(stored->fresh_until_ns, worker->now_ns);

	if (!claim(sweep, worker, stored) ||
	    share->names_size + stored->name_size > sweep->names_room)
		return;
	memcpy(name, stored_name(stored).bytes, stored->name_size);
	share->names_size += stored->name_size;
	share->listed[share->count++] = (struct swept){{name, stored->name_size},
	                                               {name, stored->key_size},
	                                               stored->size,
	                                               fresh_ns / NS_PER_MS,
	                                               stored->pinned};
}

static void judge_one(struct sweep *sweep __rte_unused, struct worker *worker,
                      struct stored *stored)
{
	enum rule_action action = worker_judge(worker, stored_name(stored));

	if (action == RULE_DENY || action == RULE_NO_CACHE)
		store_erase(&worker->store, stored);
	else if (stored->pinned != (action == RULE_PIN))
		store_set_pinned(&worker->store, stored, action == RULE_PIN);
}

static bool trim(struct worker_task *task, struct worker *worker)
{
	const struct sweep *sweep = (struct sweep *)task;
	struct store *store = &worker->store;
	uint64_t share =
		RTE_MIN(share_of(sweep->capacity, sweep->share_count, worker->index), store->room);

	for (unsigned evicted = 0; store->entries > share && evicted < WALK_ENTRIES_PER_STEP;
	     evicted++)
		store_evict(store);
	/* The bound follows the count down, so that no one insertion has much to evict. */
	store->max_entries = RTE_MAX(share, store->entries);
	return store->entries <= share;
}

static int compare_swept(const void *left_entry, const void *right_entry)
{
	const struct swept *left = left_entry;
	const struct swept *right = right_entry;
	int order = name_compare(left->name, right->name);

	return order ? order : name_compare(right->key, left->key);
}

static void report(const struct sweep *sweep)
{
	struct sweep_result result = {0};
	struct swept *listed = NULL;

	for (const struct share *share = sweep->shares; share < sweep->shares + sweep->share_count;
	     share++) {
		if (share->listed) {
			listed = heap_resize(listed,
			                     (result.count + share->count) * sizeof(*listed));
			memcpy(listed + result.count, share->listed,
			       share->count * sizeof(*listed));
		}
		result.matched += share->matched;
		result.count += share->count;
	}
	if (listed)
		qsort(listed, result.count, sizeof(*listed), compare_swept);
	result.listed = listed;
	sweep->done(sweep->context, &result);
	free(listed);
}

static void finish(struct errand *errand, bool is_done)
{
	struct sweep *sweep = (struct sweep *)errand;

	if (sweep->changed)
		sweep->changed(sweep->context, is_done);
	else if (sweep->done && is_done)
		report(sweep);
	else if (sweep->done)
		sweep->done(sweep->context, NULL);
	for (unsigned i = 0; i < sweep->share_count; i++) {
		free(sweep->shares[i].listed);
		free(sweep->shares[i].names);
	}
	rules_free(sweep->pattern);
	tlv_writer_free(&sweep->prefix);
	free(sweep);
}

/* It starts at the next tick, so the caller fills in the rest. */
static struct sweep *add_sweep(struct node *node, void *context)
{
	unsigned workers = node->forwarder.worker_count;
	struct sweep *sweep = heap_aligned(sizeof(*sweep) + workers * sizeof(struct share));

	sweep->errand = (struct errand){.task.step = walk, .finish = finish};
	sweep->context = context;
	sweep->share_count = workers;
	errands_add(node, &sweep->errand);
	return sweep;
}

bool sweep_start(struct node *node, const struct sweep_request *request, sweep_done *done,
                 void *context, struct error *error)
{
	const struct rule wanted = {request->pattern, RULE_DENY};
	struct rules *pattern = NULL;
	size_t culprit;

	if (!errands_have_room(node, error) ||
	    (request->pattern &&
	     !(pattern = rules_compile(&wanted, 1, node->forwarder.worker_count, &culprit, error))))
		return false;
	struct sweep *sweep = add_sweep(node, context);

	tlv_write_bytes(&sweep->prefix, request->prefix.bytes, request->prefix.size);
	sweep->pattern = pattern;
	sweep->done = done;
	sweep->visit = request->erases ? erase_one : list_one;
	sweep->limit = request->erases ? request->limit
	                               : RTE_MIN(request->limit, (uint64_t)SWEEP_MAX_LISTED);
	if (request->erases)
		return true;
	sweep->names_room = RTE_MIN(sweep->limit * NAME_MAX_SIZE, MOST_NAME_BYTES);
	for (unsigned i = 0; i < sweep->share_count; i++) {
		sweep->shares[i].listed = heap_zeroed(sweep->limit * sizeof(struct swept));
		sweep->shares[i].names = heap_zeroed(sweep->names_room + TLV_SLACK);
	}
	return true;
}

void sweep_resize(struct node *node, size_t entries, change_done *done, void *context)
{
	struct sweep *sweep = add_sweep(node, context);

	sweep->errand.task.step = trim;
	sweep->changed = done;
	sweep->capacity = node->cache_capacity = entries;
}

bool sweep_to_capacity(struct node *node, size_t entries, change_done *done, void *context,
                       struct error *error)
{
	if (entries > node->cache_room)
		return fail(
			error,
			"the cache was made for %s entries; restart with a larger cache.entries",
			COUNT_TEXT(node->cache_room));
	if (!errands_have_room(node, error))
		return false;
	sweep_resize(node, entries, done, context);
	return true;
}

void sweep_by_rules(struct node *node, change_done *done, void *context)
{
	struct sweep *sweep = add_sweep(node, context);

	sweep->visit = judge_one;
	sweep->changed = done;
}

#include "dataplane/worker.h"

#include <stdlib.h>

#include "dataplane/detour.h"
#include "dataplane/hooks.h"
#include "dataplane/pipeline.h"

#define MAX_PARTIALS ((size_t)512)
#define MAX_HOT_NAMES ((size_t)1024)
#define MAX_DEAD_NONCES ((size_t)1 << 16)
/* Bounds the pause that a mass expiry puts between two bursts. */
#define EXPIRIES_PER_POLL 256
/* With WALK_ENTRIES_PER_STEP, it keeps a step to about the time of a burst. */
#define WALK_SLOTS_PER_STEP 2048

static bool make_tables(struct worker *worker, const struct sizes *sizes,
                        struct placement placement)
{
	size_t pit_entries = share_of(sizes->pit_entries, sizes->workers, worker->index);
	const struct store_plan store = {
		share_of(sizes->cache_entries, sizes->workers, worker->index),
		share_of(sizes->cache_bytes, sizes->workers, worker->index),
		worker->forwarder->scheme.eviction, mix64(worker->random.state), placement};

	hot_names_init(&worker->hot, RTE_MIN(pit_entries / 16 + 1, MAX_HOT_NAMES));
	return pit_init(&worker->pit, pit_entries, worker->forwarder->faces.mask + 1,
	                &worker->names, placement) &&
	       store_init(&worker->store, &store, &worker->names) &&
	       name_table_init(&worker->names, pit_entries + worker->store.max_entries,
	                       placement) &&
	       dead_nonces_init(&worker->dead_nonces, RTE_MIN(4 * pit_entries, MAX_DEAD_NONCES),
	                        placement) &&
	       reassembly_init(&worker->reassembly, RTE_MIN(pit_entries / 64 + 1, MAX_PARTIALS));
}

/* The indexes are used all over at once. The rest fills from its start, a huge page at a time. */
static void touch_tables(struct worker *worker)
{
	region_touch(&worker->names.region, SIZE_MAX);
	region_touch(&worker->dead_nonces.region, SIZE_MAX);
	region_touch(&worker->pit.region, 2 * MIB);
	region_touch(&worker->pit.spill.region, 2 * MIB);
}

struct worker *worker_create(struct forwarder *forwarder, const struct forwarder_plan *plan,
                             unsigned index, uint64_t seed)
{
	struct worker *worker = heap_aligned(sizeof(*worker));

	worker->forwarder = forwarder;
	worker->index = index;
	worker->inbox = frame_ring_create(
		RTE_MIN(plan->sizes.pit_entries + 4 * (size_t)BURST, (size_t)WORKER_INBOX_SIZE));
	worker->random.state = seed;
	worker->next_sequence = random_next(&worker->random);
	worker->buffers = plan->workers[index].buffers;
	courier_init(&worker->handoffs, plan->sizes.workers);
	worker->outlets = heap_aligned(plan->outlets * sizeof(*worker->outlets));
	worker->outlet_count = plan->outlets;
	if (make_tables(worker, &plan->sizes, plan->workers[index].placement) &&
	    hooks_start(worker, &plan->sizes, plan->workers[index].placement)) {
		touch_tables(worker);
		return worker;
	}
	worker_destroy(worker);
	return NULL;
}

void worker_discard_frames(struct worker *worker)
{
	frame_ring_discard(worker->inbox);
}

void worker_destroy(struct worker *worker)
{
	hot_names_free(&worker->hot);
	reassembly_free(&worker->reassembly);
	dead_nonces_free(&worker->dead_nonces);
	name_table_free(&worker->names);
	store_free(&worker->store);
	pit_free(&worker->pit);
	frame_ring_destroy(worker->inbox);
	free(worker->outlets);
	courier_free(&worker->handoffs);
	hooks_stop(worker);
	free(worker);
}

static void expire(void *worker, struct pit_entry *entry)
{
	if (entry->marks & MARK_AWAY)
		detour_time_out(worker, entry);
	else
		give_up_entry(worker, entry);
}

static void run_task(struct worker *worker)
{
	/* These pair with the release in hand_out and the acquire in all_have_finished. */
	struct worker_task *task = __atomic_load_n(&worker->task, __ATOMIC_ACQUIRE);

	if (unlikely(task != NULL) && task->step(task, worker))
		__atomic_store_n(&worker->task, NULL, __ATOMIC_RELEASE);
}

bool worker_walk_store(struct worker *worker, size_t *slot, store_visitor *visit,
                       struct worker_task *task)
{
	size_t end = RTE_MIN(*slot + WALK_SLOTS_PER_STEP, name_table_slots(&worker->names));

	for (unsigned visited = 0; *slot < end && visited < WALK_ENTRIES_PER_STEP; ++*slot) {
		uint32_t ref = name_table_slot(&worker->names, *slot);

		if (ref && !(ref & PIT_REF)) {
			visit(task, worker, store_at(&worker->store, ref));
			visited++;
		}
	}
	return *slot == name_table_slots(&worker->names);
}

enum rule_action worker_judge(struct worker *worker, struct name name)
{
	const struct rules *rules = RCU_READ(worker->forwarder->rules);

	/* No rule can cut an operator off from management. */
	if (!rules || name_starts_with(name, management_prefix()))
		return RULE_NONE;
	return rules_match(rules, worker->index, name);
}

unsigned worker_poll(struct worker *worker, uint64_t now_ns)
{
	struct rte_mbuf *frames[BURST];
	unsigned count = frame_ring_take(worker->inbox, frames);

	if (count > 0)
		worker_receive(worker, frames, count, now_ns);
	worker_begin(worker, now_ns);
	pit_sweep(&worker->pit, now_ns, EXPIRIES_PER_POLL, expire, worker);
	run_task(worker);
	return count;
}

void worker_flush(struct worker *worker)
{
	worker_count(worker, COUNT_DROP_RING_FULL, courier_flush(&worker->handoffs));
	for (size_t i = 0; i < worker->outlet_count; i++)
		if (worker->outlets[i].count > 0)
			outlet_flush(&worker->outlets[i]);
}

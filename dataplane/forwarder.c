#include "dataplane/forwarder.h"

#include <stdlib.h>

#include "dataplane/worker.h"

#define MAX_STRATEGY_CHOICES ((size_t)65536)

/* Nonces and sequence numbers show a worker's generator, so it must not lead back to the key. */
static uint64_t derive(uint64_t seed, uint64_t purpose)
{
	const uint64_t input[] = {seed, purpose};
	uint8_t digest[DIGEST_SIZE];

	packet_digest((const uint8_t *)input, sizeof(input), digest);
	return load64(digest);
}

bool forwarder_init(struct forwarder *forwarder, const struct forwarder_plan *plan)
{
	const struct sizes *sizes = &plan->sizes;
	const struct hash_key key = {derive(plan->seed, MAX_WORKERS),
	                             derive(plan->seed, MAX_WORKERS + 1)};

	*forwarder =
		(struct forwarder){.key = key,
	                           .workers = heap_zeroed(sizes->workers * sizeof(struct worker *)),
	                           .worker_count = sizes->workers,
	                           .scheme = plan->scheme,
	                           .terms = scheme_terms(&plan->scheme),
	                           .scores = scores_empty(),
	                           .view = &lone_view,
	                           .cache_admits = true,
	                           .cache_serves = true};
	rcu_init(&forwarder->rcu, sizes->workers);
	scorebook_init(&forwarder->shared, census_limit(sizes->cache_entries), &forwarder->rcu);
	/* Management has a face and a prefix of its own, beyond the limits. */
	if (!face_table_init(&forwarder->faces, sizes->faces + 1, sizes->workers, &key) ||
	    !fib_init(&forwarder->fib, sizes->routes + 1, &key, &forwarder->rcu) ||
	    !fib_init(&forwarder->strategies, RTE_MIN(sizes->routes + 1, MAX_STRATEGY_CHOICES),
	              &key, &forwarder->rcu))
		return false;
	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		forwarder->workers[i] = worker_create(forwarder, plan, i, derive(plan->seed, i));
		if (!forwarder->workers[i])
			return false;
	}
	for (unsigned from = 0; from < forwarder->worker_count; from++)
		for (unsigned to = 0; to < forwarder->worker_count; to++)
			forwarder->workers[from]->handoffs.parcels[to].ring =
				forwarder->workers[to]->inbox;
	return true;
}

void forwarder_free(struct forwarder *forwarder)
{
	/* A waiting frame may borrow from any worker's store. */
	for (unsigned i = 0; i < forwarder->worker_count && forwarder->workers[i]; i++)
		worker_discard_frames(forwarder->workers[i]);
	for (unsigned i = 0; i < forwarder->worker_count && forwarder->workers[i]; i++)
		worker_destroy(forwarder->workers[i]);
	free(forwarder->workers);
	free(forwarder->regions);
	rules_free(forwarder->rules);
	scores_free(forwarder->scores);
	scorebook_free(&forwarder->shared);
	directory_free(&forwarder->directory);
	fib_free(&forwarder->strategies);
	fib_free(&forwarder->fib);
	face_table_free(&forwarder->faces);
	rcu_free(&forwarder->rcu);
}

void forwarder_totals(const struct forwarder *forwarder, struct forwarder_totals *totals)
{
	*totals = (struct forwarder_totals){0};
	memcpy(totals->counts, forwarder->control_counts, sizeof(totals->counts));
	for (unsigned i = 0; i < forwarder->worker_count; i++) {
		const struct worker *worker = forwarder->workers[i];

		for (size_t counter = 0; counter < COUNTERS; counter++)
			totals->counts[counter] += RELAXED_LOAD(worker->counts[counter]);
		totals->pit_entries += RELAXED_LOAD(worker->pit.count);
		totals->cache_entries += RELAXED_LOAD(worker->store.entries);
		totals->cache_bytes += RELAXED_LOAD(worker->store.bytes);
		totals->cache_evictions += RELAXED_LOAD(worker->store.evictions);
		fetch_times_merge(&totals->fetch, &worker->fetch);
	}
}

uint64_t forwarder_cache_room(const struct forwarder *forwarder)
{
	uint64_t bytes = 0;

	for (unsigned i = 0; i < forwarder->worker_count; i++)
		bytes += forwarder->workers[i]->store.max_bytes;
	return bytes;
}

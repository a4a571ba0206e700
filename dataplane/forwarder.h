/*
 * The forwarding half of a node: its workers, and the tables that they share. It does no I/O and
 * reads no clock. The control thread makes it and is the only writer of what is here.
 */
#pragma once

#include "cache/scheme.h"
#include "cache/scorebook.h"
#include "dataplane/face.h"
#include "dataplane/fetch_times.h"
#include "dataplane/frame.h"
#include "dataplane/sizes.h"
#include "lookup/fib.h"
#include "lookup/rules.h"

/* What an entry of the `strategies` table holds. */
enum strategy {
	STRATEGY_BEST_ROUTE,
	STRATEGY_MULTICAST,
};

/* The names of the regions in which this node is, where a forwarding hint has done its work. */
struct regions {
	size_t count;
	struct name names[];
};

/* What the driver gives one worker. */
struct worker_plan {
	struct buffers buffers;
	struct placement placement;
};

struct forwarder_plan {
	struct sizes sizes;
	struct scheme_choice scheme;
	uint64_t seed;
	size_t outlets;
	const struct worker_plan *workers;
};

struct forwarder {
	struct hash_key key;
	struct worker **workers;
	uint32_t worker_count;
	struct scheme_choice scheme;
	struct terms terms;
	struct scores *scores;   /* Under RCU. */
	const struct view *view; /* Under RCU. */
	struct scorebook shared; /* The census's scores. */
	struct directory directory;
	struct regions *regions; /* Under RCU; NULL for none. */
	struct rules *rules;     /* Under RCU; NULL for none. */
	bool cache_admits, cache_serves;
	struct face_table faces;
	struct fib fib, strategies;
	struct rcu rcu;
	uint64_t control_counts[COUNTERS]; /* What the control thread itself has dropped. */
};

/* Returns false if memory is short. The forwarder is to be freed either way. */
bool forwarder_init(struct forwarder *forwarder, const struct forwarder_plan *plan);
/* The workers have stopped, the faces are gone, and the RCU has nothing deferred. */
void forwarder_free(struct forwarder *forwarder);

/* Sums over the workers, each read at a slightly different moment. */
struct forwarder_totals {
	uint64_t counts[COUNTERS];
	uint64_t pit_entries;
	uint64_t cache_entries, cache_bytes, cache_evictions;
	struct fetch_times fetch;
};

void forwarder_totals(const struct forwarder *forwarder, struct forwarder_totals *totals);

/* The most bytes of Data that its stores hold. */
uint64_t forwarder_cache_room(const struct forwarder *forwarder);

/* /localhost/nfd */
static inline struct name management_prefix(void)
{
	static const uint8_t bytes[16 + TLV_SLACK] = "\x08\x09localhost\x08\x03nfd";

	return (struct name){bytes, 16};
}

/* The most names for which a node keeps scores that come from the whole network. */
static inline size_t census_limit(size_t cache_entries)
{
	return RTE_MIN(RTE_MAX(4 * cache_entries, (size_t)1 << 15), (size_t)1 << 20);
}

/* One worker's part of something that the whole node has. */
static inline size_t share_of(size_t total, size_t workers, size_t worker)
{
	return total / workers + (worker < total % workers);
}

/* The worker that owns a hash. These bits choose nothing else. */
static inline unsigned forwarder_owner(const struct forwarder *forwarder, uint64_t hash)
{
	return scale32((uint32_t)hash & ~UINT32_C(0xff), forwarder->worker_count);
}

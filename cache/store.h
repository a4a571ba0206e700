/*
 * One worker's shard of the content store: Data in blocks of its own size, bounded in entries and
 * in bytes, evicted as its policy chooses. Only that worker calls it.
 *
 * The store copies Data out of packet buffers, so it never holds one. Large Data goes back out
 * without a copy: its block is lent, and outlives its eviction until the last borrower is done.
 */
#pragma once

#include <rte_mbuf.h>

#include "cache/eviction.h"
#include "cache/recency.h"
#include "lookup/base/wishes.h"
#include "lookup/name.h"
#include "lookup/name_table.h"

/* Below this size, a copy is cheaper than a second buffer and an atomic count. */
#define STORE_LENDS_FROM 1536

struct stored {
	struct arena_tag tag;
	uint64_t hash; /* Of the key. */
	uint64_t fresh_until_ns;
	union {
		uint32_t place;     /* In its recency log, or its policy's order. */
		uint32_t next_lent; /* Once evicted. */
	};
	uint16_t size, name_size;
	/* The key is the name, or the prefix of it for which a CanBePrefix Interest asked. */
	uint16_t key_size;
	uint8_t name_at;
	bool pinned : 1;
	bool in_main : 1; /* These two are S3-FIFO's. */
	uint8_t uses : 6;
	uint8_t wire[];
};

/* Told of each entry as it leaves, while it can still be read. It must not call the store. */
typedef void store_observer(void *context, const struct stored *stored, bool is_evicted);

struct store {
	struct arena arena;
	struct name_table *table;
	/* Orders the unpinned entries. NULL for LRU, which spares the fast path a call. */
	const struct eviction_policy *policy;
	void *policy_state;
	struct recency logs[2]; /* Of the unpinned entries under LRU, and of the pinned always. */
	uint32_t lent;          /* Blocks that are evicted, and still borrowed. */
	uint64_t entries, bytes, pinned_bytes, evictions;
	uint64_t max_entries, max_bytes;
	uint64_t room;            /* The most that max_entries may be set to. */
	store_observer *observer; /* May be NULL. */
	void *context;
};

/* An encoded Data, with `name` pointing into it. */
struct store_item {
	const uint8_t *wire;
	size_t size;
	struct name name;
	size_t key_size;
	uint64_t hash;
	uint64_t fresh_until_ns;
	bool pinned; /* Only other pinned Data may evict it. */
};

struct store_plan {
	size_t max_entries;
	size_t max_bytes; /* Of whole Data packets. */
	enum eviction eviction;
	uint64_t seed;
	struct placement placement;
};

bool store_init(struct store *store, const struct store_plan *plan, struct name_table *table);
/* Nothing is still borrowed. */
void store_free(struct store *store);

/*
 * Nothing is stored under the item's key. Evicts as needed. Returns NULL if that cannot help, or if
 * the policy values the item less than what it would evict.
 */
struct stored *store_insert(struct store *store, const struct store_item *item);
void store_erase(struct store *store, struct stored *stored);
/* Evicts the policy's choice, the pinned last. Returns false if there is none. */
bool store_evict(struct store *store);
void store_evict_entry(struct store *store, struct stored *stored);
void store_set_pinned(struct store *store, struct stored *stored, bool pinned);

/*
 * Makes a fresh buffer refer to the entry's Data, which has STORE_LENDS_FROM bytes or more. Any
 * thread may free that buffer. Returns false if too many refer to it already.
 */
bool store_lend(struct stored *stored, struct rte_mbuf *borrower);

/* Gives up to `count` unpinned entries that are next in line to leave, and returns how many. */
unsigned store_peek(struct store *store, uint32_t *refs, unsigned count);
/* For prefetching: gives what that many insertions are likely to evict, and returns how many. */
unsigned store_victims(struct store *store, uint32_t *refs, unsigned insertions);

static inline struct stored *store_at(const struct store *store, uint32_t ref)
{
	return arena_at(&store->arena, ref);
}

static inline struct name stored_name(const struct stored *stored)
{
	return (struct name){stored->wire + stored->name_at, stored->name_size};
}

static inline struct name stored_key(const struct stored *stored)
{
	return (struct name){stored->wire + stored->name_at, stored->key_size};
}

static inline bool stored_has_key(const struct stored *stored, uint64_t hash, struct name key)
{
	return stored->hash == hash && stored->key_size == key.size &&
	       name_bytes_equal(stored->wire + stored->name_at, key.bytes, key.size);
}

static inline void store_touch_log(struct store *store, const struct stored *stored)
{
	uint32_t ref = arena_ref(&store->arena, stored);

	/* As a branch, this lets the log be read before the entry is. */
	if (likely(!stored->pinned))
		recency_renew(&store->logs[false], ref);
	else
		recency_renew(&store->logs[true], ref);
}

void store_touch_policy(struct store *store, struct stored *stored);
void store_miss_policy(struct store *store, uint64_t hash);

/* The entry has answered a request. */
static inline void store_touch(struct store *store, struct stored *stored)
{
	if (unlikely(store->policy != NULL))
		store_touch_policy(store, stored);
	else
		store_touch_log(store, stored);
}

/* The store had no answer to a request for the key with this hash. */
static inline void store_miss(struct store *store, uint64_t hash)
{
	if (unlikely(store->policy != NULL))
		store_miss_policy(store, hash);
}

/* What is fetched before the entry's size is known: its header and name, and all of small Data. */
#define STORE_FIRST_LINES (4 * CACHE_LINE)

static inline size_t store_loan_offset(size_t data_size)
{
	return RTE_ALIGN_CEIL(sizeof(struct stored) + data_size,
	                      _Alignof(struct rte_mbuf_ext_shared_info));
}

/* The processor streams long Data itself, once it has this much of each page. */
#define STORE_STREAM_START (8 * CACHE_LINE)
#define STORE_STREAM_PAGE (4 * KIB)

/* The rest of what a hit reads. */
static inline void store_wish_hit(const struct stored *stored, struct wishes *wishes)
{
	const uint8_t *start = (const uint8_t *)stored;
	size_t size = sizeof(*stored) + stored->size;

	wish_lines(wishes, start, STORE_FIRST_LINES, RTE_MIN(size, STORE_STREAM_START));
	if (likely(stored->size < STORE_LENDS_FROM))
		return;
	wish(wishes, start + store_loan_offset(stored->size) +
	                     offsetof(struct rte_mbuf_ext_shared_info, refcnt));
	for (size_t page = STORE_STREAM_PAGE - (uintptr_t)start % STORE_STREAM_PAGE; page < size;
	     page += STORE_STREAM_PAGE)
		wish_lines(wishes, start, page, RTE_MIN(size, page + STORE_STREAM_START));
}

/* How full the shard is, from 0 to 1, by whichever bound is nearer. */
static inline float store_occupancy(const struct store *store)
{
	if (store->entries >= store->max_entries)
		return 1;
	float by_entries = (float)(int64_t)store->entries / (float)(int64_t)store->max_entries;
	float by_bytes = (float)(int64_t)store->bytes / (float)(int64_t)store->max_bytes;

	return by_entries > by_bytes ? by_entries : by_bytes;
}

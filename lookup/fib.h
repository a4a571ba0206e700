/*
 * Longest-prefix match from a name to a short list of numbers: a route's faces, best first, or a
 * prefix's strategy. It is one hash index over all prefixes, probed at the depths that are in use.
 *
 * The control thread writes and workers read, under RCU. An entry never changes: a change swaps
 * one reference, and only growth, which doubles, rebuilds the index.
 *
 * Most entries are far smaller than the arena's least block, so they are packed into shared ones.
 */
#pragma once

#include "lookup/base/arena.h"
#include "lookup/base/rcu.h"
#include "lookup/base/wishes.h"
#include "lookup/name.h"
#include "lookup/name_table.h"

#define FIB_MAX_HOPS 1024
/* Entries are aligned to this, and a reference counts it from the start of the arena. */
#define FIB_UNIT ((size_t)8)
#define FIB_LARGEST_PACKED CACHE_LINE
/* How much of an entry is prefetched. */
#define FIB_WISHED_SIZE CACHE_LINE
/* The most that one name wishes for in one step, and room for one that is not kept. */
#define FIB_MOST_WISHES (2 * (NAME_MAX_PREFIX_DEPTH + 1) + 1)

struct fib_entry {
	uint16_t name_size;
	uint16_t hop_count;
	uint8_t depth;
	bool is_packed;
	uint32_t hops[]; /* The name's bytes follow these. */
};

struct fib {
	struct name_table *index;
	uint64_t depths; /* Bit d is set while some prefix has d components. */
	struct arena arena;
	struct hash_key key;
	struct rcu *rcu;
	size_t count, index_capacity, limit;
	uint32_t count_at_depth[NAME_MAX_PREFIX_DEPTH + 1];
	/* Of packed entries: the free ones by size, and what is left of the newest shared block. */
	uint32_t vacant[FIB_LARGEST_PACKED / FIB_UNIT + 1];
	uint32_t unused, unused_end;
	size_t shared_blocks;
};

/* Memory is used as prefixes come, so a high `limit` costs only address space. */
bool fib_init(struct fib *fib, size_t limit, const struct hash_key *key, struct rcu *rcu);
/* The RCU has nothing deferred. */
void fib_free(struct fib *fib);

/*
 * Adds or replaces a valid prefix's entry, which lasts until an rcu_reclaim after its next change.
 * Returns NULL, and changes nothing, if the FIB is full or the prefix is too deep.
 */
const struct fib_entry *fib_set(struct fib *fib, struct name prefix, const uint32_t *hops,
                                size_t hop_count);
void fib_erase(struct fib *fib, struct name prefix);

/* The entry of the longest prefix of `name`, or NULL. */
const struct fib_entry *fib_match(const struct fib *fib, const struct hashed_name *name);

/* The entry behind one of the index's references. */
static inline struct fib_entry *fib_entry_at(const struct fib *fib, uint32_t ref)
{
	return (struct fib_entry *)((uint8_t *)fib->arena.region.base + ref * FIB_UNIT);
}

static inline struct name fib_entry_name(const struct fib_entry *entry)
{
	return (struct name){(const uint8_t *)(entry->hops + entry->hop_count), entry->name_size};
}

/* The depths at which `name` could have an entry. */
static inline uint64_t fib_depths(const struct fib *fib, const struct hashed_name *name)
{
	unsigned deepest = RTE_MIN(name->depth, NAME_MAX_PREFIX_DEPTH);

	return RELAXED_LOAD(fib->depths) & ((UINT64_C(2) << deepest) - 1);
}

/* Where a name's routes could be. Only a name that needs a route has its prefixes hashed. */
struct fib_search {
	uint64_t depths;
	uint64_t hashes[NAME_MAX_PREFIX_DEPTH + 1]; /* By depth, up to the deepest of those. */
};

static inline void fib_begin(const struct fib *fib, const struct hashed_name *name,
                             struct fib_search *search)
{
	search->depths = fib_depths(fib, name);
	name_hash_prefixes(&fib->key, name, 63 - __builtin_clzll(search->depths | 1),
	                   search->hashes);
}

/*
 * A burst hides the match's two cache misses by taking three steps for all its names in turn:
 * fib_wish, fib_guess and fib_confirm.
 */
static inline void fib_wish(const struct fib *fib, const struct hashed_name *name,
                            struct fib_search *search, struct wishes *wishes)
{
	const struct name_table *index = RCU_READ(fib->index);

	fib_begin(fib, name, search);
	for (uint64_t depths = search->depths; depths; depths &= depths - 1)
		wish(wishes, name_table_home(index, search->hashes[__builtin_ctzll(depths)]));
}

struct fib_guess {
	uint32_t ref; /* The first whose tag matches, from the deepest prefix down; 0 for none. */
	uint32_t depth;
};

/*
 * It looks at every depth, since a loop that stopped at the route would be mispredicted. So it also
 * wishes for the true route when a deeper tag matches by chance.
 */
static inline struct fib_guess fib_guess(const struct fib *fib, const struct fib_search *search,
                                         struct wishes *wishes)
{
	const struct name_table *index = RCU_READ(fib->index);
	uint64_t deepest = 0;

	for (uint64_t depths = search->depths; depths; depths &= depths - 1) {
		uint64_t depth = __builtin_ctzll(depths);
		uint32_t ref;

		if (unlikely(!name_table_peek(index, search->hashes[depth], &ref))) {
			struct name_probe probe = name_table_probe(index, search->hashes[depth]);

			ref = name_probe_next(&probe);
		}
		wish_if(wishes, fib_entry_at(fib, ref), ref);
		wish_if(wishes, (const uint8_t *)fib_entry_at(fib, ref) + FIB_WISHED_SIZE - 1, ref);
		deepest = RTE_MAX(deepest, (depth << 32 | ref) & -(uint64_t)(ref != 0));
	}
	return (struct fib_guess){(uint32_t)deepest, (uint32_t)(deepest >> 32)};
}

static inline bool fib_entry_covers(const struct fib_entry *entry, const struct hashed_name *name,
                                    unsigned depth)
{
	return entry->depth == depth &&
	       name_starts_with(hashed_name_view(name), fib_entry_name(entry));
}

/* Gives what fib_match gives, with or without a guess. */
static inline const struct fib_entry *
fib_confirm(const struct fib *fib, const struct hashed_name *name, struct fib_guess guess)
{
	const struct fib_entry *entry = fib_entry_at(fib, guess.ref);

	if (likely(guess.ref && fib_entry_covers(entry, name, guess.depth)))
		return entry;
	return fib_match(fib, name);
}

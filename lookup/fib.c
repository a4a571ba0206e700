#include "lookup/fib.h"

#include <stdlib.h>

/* Doubled again and again, it gives indexes that just fit a whole number of huge pages. */
#define FIRST_CAPACITY 23
/* Address space for each prefix, on average, with room for entries that await a grace period. */
#define BYTES_PER_PREFIX 512
#define SHARED_BLOCK (4 * KIB)
#define UNITS_PER_LINE ((uint32_t)(CACHE_LINE / FIB_UNIT))
/* What a reference can reach. */
#define LARGEST_ARENA (UINT32_MAX * FIB_UNIT - MIB)

_Static_assert(sizeof(struct arena_tag) == FIB_UNIT, "entries begin one unit into a block");

static void free_index(void *owner __rte_unused, void *index)
{
	if (index)
		name_table_free(index);
	free(index);
}

static struct name_table *make_index(size_t capacity)
{
	struct name_table *index = heap_zeroed(sizeof(*index));

	if (name_table_init(index, capacity, (struct placement){0}))
		return index;
	free(index);
	return NULL;
}

bool fib_init(struct fib *fib, size_t limit, const struct hash_key *key, struct rcu *rcu)
{
	*fib = (struct fib){.index = make_index(FIRST_CAPACITY),
	                    .key = *key,
	                    .rcu = rcu,
	                    .index_capacity = FIRST_CAPACITY,
	                    .limit = limit};

	size_t size = limit * BYTES_PER_PREFIX + SHARED_BLOCK + ARENA_MAX_BLOCK;

	return arena_init(&fib->arena, RTE_MIN(size, LARGEST_ARENA), (struct placement){0});
}

void fib_free(struct fib *fib)
{
	free_index(NULL, fib->index);
	arena_free(&fib->arena);
}

static struct fib_entry *find_at(const struct fib *fib, const struct name_table *index,
                                 const struct hashed_name *name, unsigned depth, uint64_t hash)
{
	struct name_probe probe = name_table_probe(index, hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (fib_entry_covers(fib_entry_at(fib, ref), name, depth))
			return fib_entry_at(fib, ref);
	return NULL;
}

const struct fib_entry *fib_match(const struct fib *fib, const struct hashed_name *name)
{
	const struct name_table *index = RCU_READ(fib->index);
	struct fib_search search;

	fib_begin(fib, name, &search);
	for (uint64_t depths = search.depths; depths;) {
		unsigned depth = 63 - __builtin_clzll(depths);
		const struct fib_entry *entry =
			find_at(fib, index, name, depth, search.hashes[depth]);

		if (entry)
			return entry;
		depths ^= UINT64_C(1) << depth;
	}
	return NULL;
}

static bool hash_prefix(const struct fib *fib, struct name prefix, struct hashed_name *name,
                        uint64_t *hash)
{
	uint64_t hashes[NAME_MAX_PREFIX_DEPTH + 1];

	if (!name_hash(&fib->key, prefix, name) || name->depth > NAME_MAX_PREFIX_DEPTH)
		return false;
	name_hash_prefixes(&fib->key, name, name->depth, hashes);
	*hash = hashes[name->depth];
	return true;
}

static bool grow_index(struct fib *fib)
{
	struct name_table *old = fib->index;
	struct name_table *index = make_index(2 * fib->index_capacity);

	if (!index)
		return false;
	for (size_t slot = 0; slot < name_table_slots(old); slot++) {
		uint32_t ref = name_table_slot(old, slot);
		struct hashed_name name;
		uint64_t hash;

		if (ref &&
		    !(hash_prefix(fib, fib_entry_name(fib_entry_at(fib, ref)), &name, &hash) &&
		      name_table_insert(index, hash, ref))) {
			free_index(NULL, index);
			return false;
		}
	}
	RCU_PUBLISH(fib->index, index);
	fib->index_capacity *= 2;
	rcu_defer(fib->rcu, free_index, NULL, old);
	return true;
}

static uint32_t ref_of(const struct fib *fib, const struct fib_entry *entry)
{
	return (uint32_t)(((const uint8_t *)entry - (uint8_t *)fib->arena.region.base) / FIB_UNIT);
}

static size_t units_for(size_t hop_count, size_t name_size)
{
	size_t size = sizeof(struct fib_entry) + hop_count * sizeof(uint32_t) + name_size;

	return (size + FIB_UNIT - 1) / FIB_UNIT;
}

/* The reference of what follows a new block's tag, or 0. */
static uint32_t take_block(struct fib *fib, size_t units)
{
	uint32_t block = arena_take(&fib->arena, (units + 1) * FIB_UNIT);

	return block ? block * UNITS_PER_LINE + 1 : 0;
}

/* Shared blocks are never given back, so they may take only a small part of the arena. */
static bool add_shared_block(struct fib *fib)
{
	const uint32_t units = SHARED_BLOCK / FIB_UNIT - 1;
	bool is_allowed = fib->shared_blocks * SHARED_BLOCK <= fib->limit * FIB_LARGEST_PACKED;
	uint32_t ref = is_allowed ? take_block(fib, units) : 0;

	if (!ref)
		return false;
	fib->shared_blocks++;
	fib->unused = ref;
	fib->unused_end = ref + units;
	return true;
}

/* A vacant entry begins with the reference of the next one. */
static uint32_t take_packed(struct fib *fib, size_t units)
{
	if (units >= RTE_DIM(fib->vacant))
		return 0;
	uint32_t ref = fib->vacant[units];

	if (ref) {
		memcpy(&fib->vacant[units], fib_entry_at(fib, ref), sizeof(ref));
	} else if (fib->unused_end - fib->unused >= units || add_shared_block(fib)) {
		ref = fib->unused;
		fib->unused += units;
	}
	return ref;
}

static void release_entry(void *owner, void *object)
{
	struct fib *fib = owner;
	struct fib_entry *entry = object;

	if (!entry->is_packed) {
		arena_release(&fib->arena, ref_of(fib, entry) / UNITS_PER_LINE);
		return;
	}
	uint32_t *vacant = &fib->vacant[units_for(entry->hop_count, entry->name_size)];

	memcpy(entry, vacant, sizeof(*vacant));
	*vacant = ref_of(fib, entry);
}

static uint32_t make_entry(struct fib *fib, const struct hashed_name *name, const uint32_t *hops,
                           size_t hop_count)
{
	size_t hops_size = hop_count * sizeof(*hops);
	size_t units = units_for(hop_count, name->size);
	uint32_t packed = take_packed(fib, units);
	uint32_t ref = packed ? packed : take_block(fib, units);

	if (!ref)
		return 0;
	struct fib_entry *entry = fib_entry_at(fib, ref);

	entry->is_packed = packed != 0;
	entry->name_size = name->size;
	entry->hop_count = (uint16_t)hop_count;
	entry->depth = (uint8_t)name->depth;
	if (hop_count > 0)
		memcpy(entry->hops, hops, hops_size);
	if (name->size > 0)
		memcpy(entry->hops + hop_count, name->bytes, name->size);
	return ref;
}

static void count_prefix(struct fib *fib, unsigned depth, int change)
{
	uint64_t bit = UINT64_C(1) << depth;

	fib->count += change;
	fib->count_at_depth[depth] += change;
	RELAXED_STORE(fib->depths,
	              fib->count_at_depth[depth] ? fib->depths | bit : fib->depths & ~bit);
}

const struct fib_entry *fib_set(struct fib *fib, struct name prefix, const uint32_t *hops,
                                size_t hop_count)
{
	struct hashed_name name;
	uint64_t hash;

	if (hop_count > FIB_MAX_HOPS || !hash_prefix(fib, prefix, &name, &hash))
		return NULL;
	struct fib_entry *old = find_at(fib, fib->index, &name, name.depth, hash);

	if (!old &&
	    (fib->count == fib->limit || (fib->count == fib->index_capacity && !grow_index(fib))))
		return NULL;
	uint32_t ref = make_entry(fib, &name, hops, hop_count);

	if (!ref)
		return NULL;
	if (old) {
		name_table_replace(fib->index, hash, ref_of(fib, old), ref);
		rcu_defer(fib->rcu, release_entry, fib, old);
		return fib_entry_at(fib, ref);
	}
	if (!name_table_insert(fib->index, hash, ref)) {
		release_entry(fib, fib_entry_at(fib, ref));
		return NULL;
	}
	count_prefix(fib, name.depth, 1);
	return fib_entry_at(fib, ref);
}

void fib_erase(struct fib *fib, struct name prefix)
{
	struct hashed_name name;
	uint64_t hash;

	if (!hash_prefix(fib, prefix, &name, &hash))
		return;
	struct fib_entry *entry = find_at(fib, fib->index, &name, name.depth, hash);

	if (!entry)
		return;
	name_table_erase(fib->index, hash, ref_of(fib, entry));
	count_prefix(fib, name.depth, -1);
	rcu_defer(fib->rcu, release_entry, fib, entry);
}

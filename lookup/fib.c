#include "lookup/fib.h"

#include <stdlib.h>

#define FIRST_CAPACITY 24
/* Address space for each prefix, on average, with room for entries that await a grace period. */
#define BYTES_PER_PREFIX 512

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
	return arena_init(&fib->arena, limit * BYTES_PER_PREFIX + ARENA_MAX_BLOCK,
	                  (struct placement){0});
}

void fib_free(struct fib *fib)
{
	free_index(NULL, fib->index);
	arena_free(&fib->arena);
}

static struct fib_entry *find_at(const struct fib *fib, const struct name_table *index,
                                 const struct hashed_name *name, unsigned depth)
{
	struct name_probe probe = name_table_probe(index, name->prefix_hash[depth]);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (fib_entry_covers(arena_at(&fib->arena, ref), name, depth))
			return arena_at(&fib->arena, ref);
	return NULL;
}

const struct fib_entry *fib_match(const struct fib *fib, const struct hashed_name *name)
{
	const struct name_table *index = RCU_READ(fib->index);

	for (uint64_t depths = fib_depths(fib, name); depths;) {
		unsigned depth = 63 - __builtin_clzll(depths);
		const struct fib_entry *entry = find_at(fib, index, name, depth);

		if (entry)
			return entry;
		depths ^= UINT64_C(1) << depth;
	}
	return NULL;
}

static bool hash_prefix(const struct fib *fib, struct name prefix, struct hashed_name *hashed)
{
	return name_hash(&fib->key, prefix, hashed) && hashed->depth <= NAME_MAX_PREFIX_DEPTH;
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

		if (ref && !(hash_prefix(fib, fib_entry_name(arena_at(&fib->arena, ref)), &name) &&
		             name_table_insert(index, name.prefix_hash[name.depth], ref))) {
			free_index(NULL, index);
			return false;
		}
	}
	RCU_PUBLISH(fib->index, index);
	fib->index_capacity *= 2;
	rcu_defer(fib->rcu, free_index, NULL, old);
	return true;
}

static void release_entry(void *arena, void *entry)
{
	arena_release(arena, arena_ref(arena, entry));
}

static uint32_t make_entry(struct fib *fib, const struct hashed_name *name, const uint32_t *hops,
                           size_t hop_count)
{
	size_t hops_size = hop_count * sizeof(*hops);
	uint32_t ref = arena_take(&fib->arena, sizeof(struct fib_entry) + hops_size + name->size);

	if (!ref)
		return 0;
	struct fib_entry *entry = arena_at(&fib->arena, ref);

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

bool fib_set(struct fib *fib, struct name prefix, const uint32_t *hops, size_t hop_count)
{
	struct hashed_name name;

	if (hop_count > FIB_MAX_HOPS || !hash_prefix(fib, prefix, &name))
		return false;
	uint64_t hash = name.prefix_hash[name.depth];
	struct fib_entry *old = find_at(fib, fib->index, &name, name.depth);

	if (!old &&
	    (fib->count == fib->limit || (fib->count == fib->index_capacity && !grow_index(fib))))
		return false;
	uint32_t ref = make_entry(fib, &name, hops, hop_count);

	if (!ref)
		return false;
	if (old) {
		name_table_replace(fib->index, hash, arena_ref(&fib->arena, old), ref);
		rcu_defer(fib->rcu, release_entry, &fib->arena, old);
		return true;
	}
	if (!name_table_insert(fib->index, hash, ref)) {
		arena_release(&fib->arena, ref);
		return false;
	}
	count_prefix(fib, name.depth, 1);
	return true;
}

void fib_erase(struct fib *fib, struct name prefix)
{
	struct hashed_name name;

	if (!hash_prefix(fib, prefix, &name))
		return;
	struct fib_entry *entry = find_at(fib, fib->index, &name, name.depth);

	if (!entry)
		return;
	name_table_erase(fib->index, name.prefix_hash[name.depth], arena_ref(&fib->arena, entry));
	count_prefix(fib, name.depth, -1);
	rcu_defer(fib->rcu, release_entry, &fib->arena, entry);
}

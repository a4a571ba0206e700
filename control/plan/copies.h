/* A plan: a set of copies, in shards that can be compared by digest. Control thread only. */
#pragma once

#include "lookup/base/units.h"

#define COPY_SHARDS 256
#define MOST_COPIES ((size_t)65536)

/* A copy is a run's key and its holder. With COPY_OF_TAIL, the key names a group that the holder is
 * in. */
#define COPY_OF_TAIL 0x8000U
#define COPY_HOLDER 0x0fffU

static inline uint64_t copy_of(uint32_t key, unsigned holder)
{
	return (uint64_t)key << 16 | holder;
}

static inline uint32_t copy_key(uint64_t copy)
{
	return (uint32_t)(copy >> 16);
}

static inline unsigned copy_shard(uint64_t copy)
{
	return copy_key(copy) >> 24;
}

struct copy_shard {
	uint64_t *copies; /* In ascending order. */
	uint32_t count, room;
	uint32_t digest;
};

/* It starts zeroed. */
struct copies {
	struct copy_shard shards[COPY_SHARDS];
	size_t count;
	uint32_t digest;
};

/* It is left empty. */
void copies_free(struct copies *copies);

/* Far beyond MOST_COPIES, a copy is left out. */
void copies_add(struct copies *copies, uint64_t copy);
void copies_remove(struct copies *copies, uint64_t copy);
void copies_clear_shard(struct copies *copies, unsigned shard);
bool copies_have(const struct copies *copies, uint64_t copy);

/* The copies that have a key, which lie together. Returns how many. */
size_t copies_find(const struct copies *copies, uint32_t key, const uint64_t **first);

/*
 * The dead nonce list: the name and nonce of Interests that were forwarded and have left the PIT,
 * so that one which comes round a long loop is still recognised. It belongs to one worker.
 *
 * Its size is fixed. Under pressure the oldest are forgotten early; HopLimit is the backstop.
 */
#pragma once

#include "lookup/base/memory.h"
#include "lookup/base/wishes.h"

#define DEAD_NONCE_LIFETIME_NS (6 * NS_PER_SECOND)
#define DEAD_NONCE_WAYS 4

struct dead_nonce_bucket {
	uint64_t keys[DEAD_NONCE_WAYS]; /* The newest first. */
	uint64_t until_ns[DEAD_NONCE_WAYS];
};

struct dead_nonces {
	struct dead_nonce_bucket *buckets;
	uint32_t bucket_count;
	uint64_t empty_from_ns; /* From then on, a lookup need not touch the buckets. */
	struct region region;
};

bool dead_nonces_init(struct dead_nonces *list, size_t capacity, struct placement placement);
void dead_nonces_free(struct dead_nonces *list);
void dead_nonces_add(struct dead_nonces *list, uint64_t name_hash, uint32_t nonce, uint64_t now_ns);

static inline uint64_t dead_nonce_key(uint64_t name_hash, uint32_t nonce)
{
	return (name_hash ^ nonce) * UINT64_C(0x9e3779b97f4a7c15);
}

static inline struct dead_nonce_bucket *dead_nonce_bucket(const struct dead_nonces *list,
                                                          uint64_t key)
{
	return &list->buckets[scale32((uint32_t)(key >> 32), list->bucket_count)];
}

static inline void dead_nonces_wish(const struct dead_nonces *list, uint64_t name_hash,
                                    uint32_t nonce, uint64_t now_ns, struct wishes *wishes)
{
	if (now_ns < list->empty_from_ns)
		wish(wishes, dead_nonce_bucket(list, dead_nonce_key(name_hash, nonce)));
}

static inline bool dead_nonces_has(const struct dead_nonces *list, uint64_t name_hash,
                                   uint32_t nonce, uint64_t now_ns)
{
	if (now_ns >= list->empty_from_ns)
		return false;
	uint64_t key = dead_nonce_key(name_hash, nonce);
	const struct dead_nonce_bucket *bucket = dead_nonce_bucket(list, key);

	for (unsigned way = 0; way < DEAD_NONCE_WAYS; way++)
		if (bucket->keys[way] == key && now_ns < bucket->until_ns[way])
			return true;
	return false;
}

#include "lookup/dead_nonces.h"

bool dead_nonces_init(struct dead_nonces *list, size_t capacity, struct placement placement)
{
	*list = (struct dead_nonces){.bucket_count = capacity / DEAD_NONCE_WAYS + 1};
	if (!region_reserve(&list->region, list->bucket_count * sizeof(*list->buckets), placement))
		return false;
	list->buckets = list->region.base;
	return true;
}

void dead_nonces_free(struct dead_nonces *list)
{
	region_release(&list->region);
}

void dead_nonces_add(struct dead_nonces *list, uint64_t name_hash, uint32_t nonce, uint64_t now_ns)
{
	uint64_t key = dead_nonce_key(name_hash, nonce);
	struct dead_nonce_bucket *bucket = dead_nonce_bucket(list, key);

	if (bucket->keys[0] != key) {
		for (unsigned way = DEAD_NONCE_WAYS - 1; way > 0; way--) {
			bucket->keys[way] = bucket->keys[way - 1];
			bucket->until_ns[way] = bucket->until_ns[way - 1];
		}
	}
	bucket->keys[0] = key;
	bucket->until_ns[0] = list->empty_from_ns = now_ns + DEAD_NONCE_LIFETIME_NS;
}

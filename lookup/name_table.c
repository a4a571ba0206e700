#include "lookup/name_table.h"

_Static_assert(sizeof(struct name_bucket) == CACHE_LINE, "a bucket is one cache line");

bool name_table_init(struct name_table *table, size_t capacity, struct placement placement)
{
	/* Half full at capacity. Spare buckets at the end save a probe from wrapping round. */
	*table = (struct name_table){.bucket_count = capacity / (NAME_BUCKET_SLOTS / 2) + 1};
	if (!region_reserve(&table->region,
	                    name_table_slots(table) / NAME_BUCKET_SLOTS * CACHE_LINE, placement))
		return false;
	table->buckets = table->region.base;
	return true;
}

void name_table_free(struct name_table *table)
{
	region_release(&table->region);
}

bool name_table_insert(struct name_table *table, uint64_t hash, uint32_t ref)
{
	struct name_bucket *home = name_table_home(table, hash);
	struct name_bucket *bucket = home;
	unsigned empty;

	while (unlikely(!(empty = name_bucket_match(bucket, 0))))
		if (++bucket == home + NAME_TABLE_MAX_PROBE)
			return false;
	for (; unlikely(home < bucket); home++)
		RELAXED_ADD(home->passed, 1);

	unsigned slot = __builtin_ctz(empty);

	/* These pair with the acquires in name_probe_next and name_bucket_match. */
	__atomic_store_n(&bucket->refs[slot], ref, __ATOMIC_RELEASE);
	__atomic_store_n(&bucket->tags[slot], name_table_tag(hash), __ATOMIC_RELEASE);
	return true;
}

/* Moves `bucket` on to the one that holds `ref`, and returns the slot. */
static unsigned locate(struct name_bucket **bucket, uint8_t tag, uint32_t ref)
{
	for (;; ++*bucket)
		for (unsigned matches = name_bucket_match(*bucket, tag); matches;
		     matches &= matches - 1)
			if ((*bucket)->refs[__builtin_ctz(matches)] == ref)
				return __builtin_ctz(matches);
}

void name_table_erase(struct name_table *table, uint64_t hash, uint32_t ref)
{
	struct name_bucket *home = name_table_home(table, hash);
	struct name_bucket *bucket = home;
	unsigned slot = locate(&bucket, name_table_tag(hash), ref);

	RELAXED_STORE(bucket->tags[slot], 0);
	for (; unlikely(home < bucket); home++)
		RELAXED_ADD(home->passed, -1);
}

void name_table_replace(struct name_table *table, uint64_t hash, uint32_t ref, uint32_t successor)
{
	struct name_bucket *bucket = name_table_home(table, hash);
	unsigned slot = locate(&bucket, name_table_tag(hash), ref);

	/* Pairs with the acquire in name_probe_next. */
	__atomic_store_n(&bucket->refs[slot], successor, __ATOMIC_RELEASE);
}

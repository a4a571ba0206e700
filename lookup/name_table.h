/*
 * A hash index from a 64-bit hash to 32-bit references, which is how the PIT, the store, the FIB
 * and the faces are found. A bucket is one cache line, and one vector comparison searches it.
 *
 * Several references may share a hash, so one probe yields a name's stored Data and its PIT entries
 * together. The table holds no keys: the caller compares the bytes behind each reference.
 *
 * One thread writes. Others may probe meanwhile, provided that what a reference names outlives its
 * removal by an RCU grace period.
 */
#pragma once

#include <emmintrin.h>

#include "lookup/base/memory.h"

#define NAME_BUCKET_SLOTS 12
/* No probe reads more buckets than this. At capacity, 99 in 100 read one. */
#define NAME_TABLE_MAX_PROBE 16

struct name_bucket {
	uint8_t tags[NAME_BUCKET_SLOTS]; /* 0 for an empty slot. */
	uint32_t passed;                 /* References that found this bucket full and went on. */
	uint32_t refs[NAME_BUCKET_SLOTS];
};

struct name_table {
	struct name_bucket *buckets;
	uint32_t bucket_count;
	struct region region;
};

struct name_probe {
	const struct name_bucket *bucket;
	unsigned matches;
	uint8_t tag, steps;
};

bool name_table_init(struct name_table *table, size_t capacity, struct placement placement);
void name_table_free(struct name_table *table);

/* `ref` is not 0. Returns false if every bucket within reach is full. */
bool name_table_insert(struct name_table *table, uint64_t hash, uint32_t ref);
/* For these two, `ref` is in the table under `hash`. */
void name_table_erase(struct name_table *table, uint64_t hash, uint32_t ref);
void name_table_replace(struct name_table *table, uint64_t hash, uint32_t ref, uint32_t successor);

/* The hash's high half picks the bucket and its low byte is the tag. Bits 8 to 31 pick a worker. */
static inline struct name_bucket *name_table_home(const struct name_table *table, uint64_t hash)
{
	return &table->buckets[scale32((uint32_t)(hash >> 32), table->bucket_count)];
}

static inline uint8_t name_table_tag(uint64_t hash)
{
	return (uint8_t)hash ? (uint8_t)hash : 1;
}

/* One bit for each slot that has the tag. */
static inline unsigned name_bucket_match(const struct name_bucket *bucket, uint8_t tag)
{
	__m128i tags = _mm_load_si128((const __m128i *)bucket);
	unsigned matches = _mm_movemask_epi8(_mm_cmpeq_epi8(tags, _mm_set1_epi8((char)tag)));

	/* Pairs with the release of the tag in name_table_insert. */
	__atomic_thread_fence(__ATOMIC_ACQUIRE);
	return matches & ((1U << NAME_BUCKET_SLOTS) - 1);
}

static inline struct name_probe name_table_probe(const struct name_table *table, uint64_t hash)
{
	const struct name_bucket *home = name_table_home(table, hash);
	uint8_t tag = name_table_tag(hash);

	return (struct name_probe){home, name_bucket_match(home, tag), tag, 1};
}

/* The next reference that may have the hash, or 0. The caller may erase it and go on. */
static inline uint32_t name_probe_next(struct name_probe *probe)
{
	while (!probe->matches) {
		if (likely(!RELAXED_LOAD(probe->bucket->passed)) ||
		    probe->steps++ == NAME_TABLE_MAX_PROBE)
			return 0;
		probe->matches = name_bucket_match(++probe->bucket, probe->tag);
	}
	unsigned slot = __builtin_ctz(probe->matches);

	probe->matches &= probe->matches - 1;
	/* Pairs with the release of the reference in name_table_insert and name_table_replace. */
	return __atomic_load_n(&probe->bucket->refs[slot], __ATOMIC_ACQUIRE);
}

/*
 * What a probe would give, if that is one reference or none (0). It has no branch
 * between those two. Returns false if there may be more.
 */
static inline bool name_table_peek(const struct name_table *table, uint64_t hash, uint32_t *ref)
{
	const struct name_bucket *home = name_table_home(table, hash);
	unsigned matches = name_bucket_match(home, name_table_tag(hash));
	unsigned slot = __builtin_ctz(matches | 1U << (NAME_BUCKET_SLOTS - 1));

	/* It pairs as in name_probe_next. */
	*ref = __atomic_load_n(&home->refs[slot], __ATOMIC_ACQUIRE) & -(uint32_t)(matches != 0);
	return !((matches & (matches - 1)) | RELAXED_LOAD(home->passed));
}

/* For walks by the writer. A reference keeps its slot, so a walk may pause between changes. */
static inline size_t name_table_slots(const struct name_table *table)
{
	return ((size_t)table->bucket_count + NAME_TABLE_MAX_PROBE - 1) * NAME_BUCKET_SLOTS;
}

/* The reference in a slot, or 0. */
static inline uint32_t name_table_slot(const struct name_table *table, size_t slot)
{
	const struct name_bucket *bucket = &table->buckets[slot / NAME_BUCKET_SLOTS];

	return bucket->tags[slot % NAME_BUCKET_SLOTS] ? bucket->refs[slot % NAME_BUCKET_SLOTS] : 0;
}

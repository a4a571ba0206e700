/*
 * DPDK's rte_hash, on the same names. Its keys have one length, so a name is padded with zeros,
 * outside the timing. It has the same kind of pages as Larder's tables, from a heap of its own: the
 * EAL's would give it small ones.
 */
#include <stdio.h>

#include <rte_errno.h>
#include <rte_hash.h>
#include <rte_hash_crc.h>
#include <rte_malloc.h>

#include "bench/lookup/subject.h"

#define HEAP_PAGE (2 * MIB)

_Static_assert(BURST <= RTE_HASH_LOOKUP_BULK_MAX, "a burst is one bulk lookup");

struct baseline {
	struct rte_hash *hash;
	char name[RTE_HASH_NAMESIZE - 4]; /* Of the table, and of its heap. */
	struct region heap;
	size_t key_size;
	/* The bulk calls' arguments, which are filled in outside the timing. */
	const void *keys[BURST];
	hash_sig_t signatures[BURST];
	unsigned prepared;
};

/* It has vector comparisons for multiples of 16 bytes. */
static size_t key_size_for(const struct names *names)
{
	return RTE_ALIGN_CEIL(names->longest, 16);
}

/* For each slot: a key with its value, and up to twice a share of the buckets and the free list. */
static size_t slot_size(const struct names *names)
{
	return key_size_for(names) + 16 + 2 * (8 + 4);
}

/* Its buckets are then three eighths to three quarters full. Larder's are half full. */
static size_t slots_for(size_t entries)
{
	return entries + entries / 3 + 64;
}

static size_t entry_size(const struct names *names)
{
	return slot_size(names) * 4 / 3;
}

static void pad_name(const struct baseline *baseline, struct query *query)
{
	const struct hashed_name *name = &query->packet.name;

	memset(query->padded_name, 0, baseline->key_size);
	memcpy(query->padded_name, name->bytes, name->size);
}

static bool create(struct baseline *baseline, const struct fixture *fixture, struct error *error)
{
	size_t slots = slots_for(fixture->size);

	baseline->key_size = key_size_for(&fixture->names);
	snprintf(baseline->name, sizeof(baseline->name), "baseline-%zu", fixture->size);
	if (!region_reserve(&baseline->heap, slots * slot_size(&fixture->names) + HEAP_PAGE,
	                    (struct placement){0}))
		return refuse_memory(error);
	if (rte_malloc_heap_create(baseline->name) == 0 &&
	    rte_malloc_heap_memory_add(baseline->name, baseline->heap.base, baseline->heap.size,
	                               NULL, 0, HEAP_PAGE) == 0)
		baseline->hash = rte_hash_create(&(struct rte_hash_parameters){
			.name = baseline->name,
			.entries = slots,
			.key_len = baseline->key_size,
			.hash_func = rte_hash_crc,
			.socket_id = rte_malloc_heap_get_socket(baseline->name)});
	return baseline->hash || fail(error, "DPDK made no table: %s", rte_strerror(rte_errno));
}

static bool fill(struct fixture *fixture, struct error *error)
{
	struct baseline *baseline = fixture->tables;
	struct rte_malloc_socket_stats heap;
	size_t name_bytes = 0;
	struct query query;

	if (!create(baseline, fixture, error))
		return false;
	for (size_t i = 0; i < fixture->size; i++) {
		query_make(&query, fixture, i, false);
		pad_name(baseline, &query);
		if (rte_hash_add_key(baseline->hash, query.padded_name) < 0)
			return refuse_entry(i, error);
		name_bytes += query.packet.name.size;
	}
	rte_malloc_get_socket_stats(rte_malloc_heap_get_socket(baseline->name), &heap);
	fixture_add_part(fixture, NULL, heap.heap_allocsz_bytes - name_bytes);
	return true;
}

static void empty(void *tables)
{
	struct baseline *baseline = tables;

	rte_hash_free(baseline->hash);
	rte_malloc_heap_memory_remove(baseline->name, baseline->heap.base, baseline->heap.size);
	rte_malloc_heap_destroy(baseline->name);
	region_release(&baseline->heap);
}

static const struct fixture_kind kind = {sizeof(struct baseline), entry_size, fill, empty};

/* Queries are prepared a whole burst at a time, in order. */
static void prepare(struct fixture *fixture, struct query *query)
{
	struct baseline *baseline = fixture->tables;
	unsigned index = baseline->prepared++ % BURST;

	pad_name(baseline, query);
	query->given = rte_hash_hash(baseline->hash, query->padded_name);
	baseline->keys[index] = query->padded_name;
	baseline->signatures[index] = (hash_sig_t)query->given;
}

static bool is_found(struct fixture *fixture, const struct query *query)
{
	const struct baseline *baseline = fixture->tables;
	int32_t position = (int32_t)query->answer;
	void *key;

	return position >= 0 &&
	       rte_hash_get_key_with_position(baseline->hash, position, &key) == 0 &&
	       memcmp(key, query->padded_name, baseline->key_size) == 0;
}

static void find(struct fixture *fixture, struct query *query)
{
	const struct baseline *baseline = fixture->tables;

	query->answer = rte_hash_lookup_with_hash(baseline->hash, query->padded_name,
	                                          (hash_sig_t)query->given);
}

static void hash_and_find(struct fixture *fixture, struct query *query)
{
	const struct baseline *baseline = fixture->tables;

	query->answer = rte_hash_lookup(baseline->hash, query->padded_name);
}

static void take_answers(struct query *queries, const int32_t positions[BURST])
{
	for (unsigned i = 0; i < BURST; i++)
		queries[i].answer = positions[i];
}

static void find_bulk(struct fixture *fixture, struct query *queries)
{
	struct baseline *baseline = fixture->tables;
	int32_t positions[BURST];

	rte_hash_lookup_with_hash_bulk(baseline->hash, baseline->keys, baseline->signatures, BURST,
	                               positions);
	take_answers(queries, positions);
}

static void hash_and_find_bulk(struct fixture *fixture, struct query *queries)
{
	struct baseline *baseline = fixture->tables;
	int32_t positions[BURST];

	rte_hash_lookup_bulk(baseline->hash, baseline->keys, BURST, positions);
	take_answers(queries, positions);
}

const struct subject subject_rte_hash = {
	"rte_hash",           &kind,       SIZED_BY_ENTRIES,  .prepare = prepare,
	.is_right = is_found, .one = find, .burst = find_bulk};
const struct subject subject_rte_hash_hashing = {"rte_hash_hashing",         &kind,
                                                 SIZED_BY_ENTRIES,           .prepare = prepare,
                                                 .is_right = is_found,       .one = hash_and_find,
                                                 .burst = hash_and_find_bulk};

/* One store, and numbered Data to put in it. */
#pragma once

#include "tests/support/samples.h"

#include "cache/store.h"

#define LARGEST 8800
#define NAME_AT 4
#define NAME_SIZE 6

static struct name_table table;
static struct store store;
static enum eviction eviction;

static inline void open_planned(struct store_plan plan)
{
	assert_true(store_init(&store, &plan, &table));
	assert_true(name_table_init(&table, store.max_entries, (struct placement){0}));
}

static inline void open_store(size_t entries, size_t bytes)
{
	open_planned((struct store_plan){
		.max_entries = entries, .max_bytes = bytes, .eviction = eviction});
}

static inline int tear_down(void **state __rte_unused)
{
	store_free(&store);
	name_table_free(&table);
	return 0;
}

/* The store reads only a Data's name, so filler stands for the rest. It lasts until the next. */
static inline struct store_item item_for(uint32_t id, size_t size)
{
	static uint8_t wire[LARGEST];

	memset(wire, (uint8_t)id, size);
	tlv_put(wire + NAME_AT, COMPONENT_GENERIC, &id, sizeof(id));
	return (struct store_item){.wire = wire,
	                           .size = size,
	                           .name = {wire + NAME_AT, NAME_SIZE},
	                           .key_size = NAME_SIZE,
	                           .hash = mix64(id)};
}

static inline struct stored *insert_as(uint32_t id, size_t size, bool pinned)
{
	struct store_item item = item_for(id, size);

	item.pinned = pinned;
	return store_insert(&store, &item);
}

static inline struct stored *insert(uint32_t id, size_t size)
{
	return insert_as(id, size, false);
}

static inline struct stored *find(uint32_t id)
{
	struct store_item item = item_for(id, NAME_AT + NAME_SIZE);
	struct name_probe probe = name_table_probe(&table, item.hash);

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (stored_has_key(store_at(&store, ref), item.hash, item.name))
			return store_at(&store, ref);
	return NULL;
}

/* `ids` are the digits that are stored, ascending. */
static inline void assert_stored(const char *ids)
{
	char found[11] = "";

	for (uint32_t id = 0; id < 10; id++)
		if (find(id))
			found[strlen(found)] = (char)('0' + id);
	assert_string_equal(found, ids);
	assert_int_equal(store.entries, strlen(ids));
}

static inline void assert_is_data(const uint8_t *bytes, size_t size, uint32_t id)
{
	assert_int_equal(memcmp(bytes, item_for(id, size).wire, size), 0);
}

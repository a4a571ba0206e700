/*
 * Requests counted by run (cache/plan.h), in a table that grows to a limit. Control thread only. An
 * item begins with a struct want, and its owner may keep more behind that.
 */
#pragma once

#include "lookup/name_table.h"

struct want {
	uint32_t key;
	uint16_t origin; /* Its router. */
	uint16_t size;   /* In packets, as far as has been seen. */
	float count;
};

struct wants {
	uint8_t *items;
	size_t item_size, count, room, limit;
	struct name_table index;
};

void wants_init(struct wants *wants, size_t item_size, size_t limit);
/* It may be used again, empty. */
void wants_free(struct wants *wants);

/* Adds to a run's count. Returns its item, new ones zeroed but for that; or NULL if it is full. */
struct want *wants_add(struct wants *wants, const struct want *want);
/* Puts the items in descending order of count, and keeps the first `most`. */
void wants_keep(struct wants *wants, size_t most);

static inline struct want *wants_at(const struct wants *wants, size_t index)
{
	return (struct want *)(wants->items + index * wants->item_size);
}

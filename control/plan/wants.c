#include "control/plan/wants.h"

#include <stdlib.h>
#include <string.h>

#include "lookup/base/random.h"

#define FIRST_ROOM ((size_t)64)

void wants_init(struct wants *wants, size_t item_size, size_t limit)
{
	*wants = (struct wants){.item_size = item_size, .limit = limit};
}

void wants_free(struct wants *wants)
{
	free(wants->items);
	name_table_free(&wants->index);
	wants_init(wants, wants->item_size, wants->limit);
}

/* With no memory for the index, the table is left empty. */
static void reindex(struct wants *wants)
{
	name_table_free(&wants->index);
	if (!name_table_init(&wants->index, wants->room, (struct placement){0}))
		wants_free(wants);
	for (size_t i = 0; i < wants->count; i++)
		name_table_insert(&wants->index, mix64(wants_at(wants, i)->key), i + 1);
}

static struct want *find(const struct wants *wants, uint32_t key)
{
	if (wants->count == 0)
		return NULL;
	struct name_probe probe = name_table_probe(&wants->index, mix64(key));

	for (uint32_t ref; (ref = name_probe_next(&probe));)
		if (wants_at(wants, ref - 1)->key == key)
			return wants_at(wants, ref - 1);
	return NULL;
}

static struct want *append(struct wants *wants, uint32_t key)
{
	if (wants->count == wants->room && wants->room < wants->limit) {
		wants->room = RTE_MIN(RTE_MAX(2 * wants->room, FIRST_ROOM), wants->limit);
		wants->items = heap_resize(wants->items, wants->room * wants->item_size);
		reindex(wants);
	}
	if (wants->count == wants->room ||
	    !name_table_insert(&wants->index, mix64(key), wants->count + 1))
		return NULL;
	return memset(wants_at(wants, wants->count++), 0, wants->item_size);
}

struct want *wants_add(struct wants *wants, const struct want *want)
{
	struct want *item = find(wants, want->key);

	item = item ? item : append(wants, want->key);
	if (item)
		*item = (struct want){want->key, want->origin, RTE_MAX(item->size, want->size),
		                      item->count + want->count};
	return item;
}

static int compare_counts(const void *left, const void *right)
{
	const struct want *a = left;
	const struct want *b = right;

	if (a->count != b->count)
		return a->count > b->count ? -1 : 1;
	return (a->key > b->key) - (a->key < b->key);
}

void wants_keep(struct wants *wants, size_t most)
{
	if (wants->count == 0)
		return;
	qsort(wants->items, wants->count, wants->item_size, compare_counts);
	wants->count = RTE_MIN(wants->count, most);
	reindex(wants);
}

#include "control/plan/copies.h"

#include <stdlib.h>
#include <string.h>

#include "lookup/base/memory.h"
#include "lookup/base/random.h"

/* On its way from one plan to the next, a set holds some of each. */
#define MOST_HELD (3 * MOST_COPIES)

void copies_free(struct copies *copies)
{
	for (unsigned i = 0; i < COPY_SHARDS; i++)
		free(copies->shards[i].copies);
	*copies = (struct copies){0};
}

/* The place of the first that is not below `copy`. */
static size_t seek(const struct copy_shard *shard, uint64_t copy)
{
	size_t low = 0;

	for (size_t high = shard->count; low < high;) {
		size_t middle = (low + high) / 2;

		if (shard->copies[middle] < copy)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

bool copies_have(const struct copies *copies, uint64_t copy)
{
	const struct copy_shard *shard = &copies->shards[copy_shard(copy)];
	size_t at = seek(shard, copy);

	return at < shard->count && shard->copies[at] == copy;
}

static void account(struct copies *copies, uint64_t copy, int change)
{
	struct copy_shard *shard = &copies->shards[copy_shard(copy)];

	shard->digest ^= (uint32_t)mix64(copy);
	shard->count += change;
	copies->digest ^= (uint32_t)mix64(copy);
	copies->count += change;
}

void copies_add(struct copies *copies, uint64_t copy)
{
	struct copy_shard *shard = &copies->shards[copy_shard(copy)];
	size_t at = seek(shard, copy);

	if (copies_have(copies, copy) || copies->count >= MOST_HELD)
		return;
	if (shard->count == shard->room) {
		shard->room = 2 * shard->room + 8;
		shard->copies = heap_resize(shard->copies, shard->room * sizeof(copy));
	}
	memmove(shard->copies + at + 1, shard->copies + at, (shard->count - at) * sizeof(copy));
	shard->copies[at] = copy;
	account(copies, copy, 1);
}

void copies_remove(struct copies *copies, uint64_t copy)
{
	struct copy_shard *shard = &copies->shards[copy_shard(copy)];
	size_t at = seek(shard, copy);

	if (!copies_have(copies, copy))
		return;
	memmove(shard->copies + at, shard->copies + at + 1, (shard->count - at - 1) * sizeof(copy));
	account(copies, copy, -1);
}

void copies_clear_shard(struct copies *copies, unsigned shard)
{
	const struct copy_shard *cleared = &copies->shards[shard];

	while (cleared->count > 0)
		account(copies, cleared->copies[cleared->count - 1], -1);
}

size_t copies_find(const struct copies *copies, uint32_t key, const uint64_t **first)
{
	const struct copy_shard *shard = &copies->shards[copy_shard(copy_of(key, 0))];
	size_t at = seek(shard, copy_of(key, 0));

	*first = shard->count > 0 ? shard->copies + at : NULL;
	return seek(shard, copy_of(key, COPY_OF_TAIL)) - at;
}

/*
 * A few bytes for each of some names, in fixed memory, for a scheme's own use. It belongs to one
 * worker. A new name takes the place of the lightest of the four that share its set.
 */
#pragma once

#include "lookup/base/memory.h"

#define SLATE_WAYS 4

/* The start of a scheme's record. */
struct slate_mark {
	uint32_t key; /* A popularity_key, or 0. */
	uint32_t weight;
};

struct slate {
	uint32_t set_count, record_size;
	struct region region;
};

bool slate_init(struct slate *slate, size_t records, size_t record_size,
                struct placement placement);
/* Accepts a zeroed slate. */
void slate_free(struct slate *slate);

/* The name's record, which is zeroed but for its key if it is new. */
void *slate_record(struct slate *slate, uint32_t key);

/* For a slate whose weights are counts: adds one. */
static inline struct slate_mark *slate_count(struct slate *slate, uint32_t key)
{
	struct slate_mark *mark = slate_record(slate, key);

	mark->weight += mark->weight < UINT32_MAX;
	return mark;
}

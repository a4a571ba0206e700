/*
 * Blocks of whole cache lines, cut from one region in constant time: segregated fit, with
 * neighbours merged on release, so that space freed by small packets can hold a large one.
 *
 * A block is named by a 31-bit reference, never 0, and begins with a struct arena_tag that only the
 * arena touches. One thread takes and releases; any thread may resolve a reference that it holds.
 */
#pragma once

#include "lookup/base/memory.h"

/* Free blocks of 1 to 190 lines have a list for each size. Larger ones share the last list. */
#define ARENA_LISTS 192U
#define ARENA_MAX_BLOCK ((ARENA_LISTS - 2) * CACHE_LINE)
#define ARENA_MAX_SIZE (127 * GIB)

struct arena_tag {
	uint32_t lines : 31;
	uint32_t free : 1;
	uint32_t lines_before; /* The size of the block below this one; 0 for the first. */
};

struct arena {
	struct region region;
	uint32_t lines;
	uint32_t top; /* Nothing from here up is in use, or in a list. */
	uint32_t lines_below_top;
	uint64_t filled[ARENA_LISTS / 64];
	uint32_t lists[ARENA_LISTS];
};

/* A line past the end of any block can be read, which name hashing relies on. */
bool arena_init(struct arena *arena, size_t size, struct placement placement);
void arena_free(struct arena *arena);

/* `size` includes the tag. Returns 0 when no free block is large enough. */
uint32_t arena_take(struct arena *arena, size_t size);
void arena_release(struct arena *arena, uint32_t ref);

static inline uint32_t arena_lines_for(size_t size)
{
	return (uint32_t)((size + CACHE_LINE - 1) / CACHE_LINE);
}

static inline void *arena_at(const struct arena *arena, uint32_t ref)
{
	return (uint8_t *)arena->region.base + ref * CACHE_LINE;
}

static inline uint32_t arena_ref(const struct arena *arena, const void *block)
{
	return (uint32_t)(((const uint8_t *)block - (uint8_t *)arena->region.base) / CACHE_LINE);
}

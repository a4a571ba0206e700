/*
 * Cache lines that a burst will soon read, gathered first and prefetched together.
 *
 * A prefetch that misses the TLB cannot retire until its page walk ends. Spread through a stage's
 * other work, only one or two fit in the processor's window, and their walks run one after another.
 * In a loop of their own, dozens overlap.
 */
#pragma once

#include "lookup/base/units.h"

/* The owner of the array makes it long enough for all that is wished between two grants. */
struct wishes {
	const void **first, **next;
};

static inline struct wishes wishes_in(const void **array)
{
	return (struct wishes){array, array};
}

static inline void wish(struct wishes *wishes, const void *at)
{
	*wishes->next++ = at;
}

/* It has no branch, and writes to the array either way. */
static inline void wish_if(struct wishes *wishes, const void *at, bool is_wanted)
{
	*wishes->next = at;
	wishes->next += is_wanted;
}

/* Every line of [from, to), counted in bytes from a start aligned to a line. */
static inline void wish_lines(struct wishes *wishes, const void *start, size_t from, size_t to)
{
	for (size_t at = from; at < to; at += CACHE_LINE)
		wish(wishes, (const uint8_t *)start + at);
}

static inline void wishes_grant(struct wishes *wishes)
{
#pragma GCC unroll 4
	for (const void **each = wishes->first; each < wishes->next; each++)
		prefetch(*each);
	wishes->next = wishes->first;
}

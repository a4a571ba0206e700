/*
 * Keys that wait to be counted in a large table, sorted by the part of it that each will touch. It
 * belongs to whoever owns the table.
 *
 * One count at a time would cost a TLB miss each, and push other pages out of the TLB. A part's
 * keys, counted together, share a few pages. They keep their order, so the counts come out the
 * same.
 */
#pragma once

#include "lookup/base/memory.h"

#define BACKLOG_KEYS 256

struct backlog {
	uint32_t (*keys)[BACKLOG_KEYS];
	uint8_t *counts;
	uint32_t parts; /* 0 for a table so small that its keys need not wait. */
	struct region region;
};

/* For a table of that many bytes, in order of key. */
bool backlog_init(struct backlog *backlog, size_t table_size, struct placement placement);
/* Accepts a zeroed one. */
void backlog_free(struct backlog *backlog);

/* If that fills the key's part, it empties the part and returns its BACKLOG_KEYS keys; or else
 * NULL. */
static inline const uint32_t *backlog_put(struct backlog *backlog, uint32_t key)
{
	uint32_t part = scale32(key, backlog->parts);
	unsigned count = backlog->counts[part];

	backlog->keys[part][count] = key;
	backlog->counts[part] = (count + 1) % BACKLOG_KEYS;
	return unlikely(count + 1 == BACKLOG_KEYS) ? backlog->keys[part] : NULL;
}

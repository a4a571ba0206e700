/*
 * Listing, erasing and resizing the content store, as errands. Control thread only.
 *
 * Each calls `done` once, later, from node_tick; with NULL or false if the node shuts down first.
 * One that returns false has not started, and never calls it.
 */
#pragma once

#include "control/node/node.h"

/* The most entries that one listing holds. */
#define SWEEP_MAX_LISTED 100000

struct sweep_request {
	bool erases;         /* Otherwise it lists. */
	struct name prefix;  /* Of the Data's name. It is copied. */
	const char *pattern; /* A regular expression that its URI must match too, or NULL. */
	uint64_t limit;      /* The most to list or erase. */
};

struct swept {
	struct name name;
	/* Shorter than the name for a copy that is kept for a CanBePrefix Interest: that one's
	 * name. */
	struct name key;
	size_t size;
	uint64_t fresh_ms; /* How much longer it is fresh. */
	bool pinned;
};

/* Borrowed for the length of the call. */
struct sweep_result {
	uint64_t matched; /* Whatever the limit. */
	uint64_t count;   /* Listed or erased. A listing also stops at 16 MiB of names a worker. */
	const struct swept
		*listed; /* In canonical order. Past the limit, they are any of the matches. */
};

typedef void sweep_done(void *context, const struct sweep_result *result);

bool sweep_start(struct node *node, const struct sweep_request *request, sweep_done *done,
                 void *context, struct error *error);

typedef void change_done(void *context, bool is_done);

/*
 * Sets node->cache_capacity, at most the size that the node started with, and evicts down to it.
 * `done` may be NULL.
 */
bool sweep_to_capacity(struct node *node, size_t entries, change_done *done, void *context,
                       struct error *error);
/* The same, for a caller that has checked the size and errands_have_room. */
void sweep_resize(struct node *node, size_t entries, change_done *done, void *context);

/* Makes what is stored obey the published rules. `done` may be NULL. */
void sweep_by_rules(struct node *node, change_done *done, void *context);

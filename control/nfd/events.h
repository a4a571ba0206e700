/*
 * The notification stream /localhost/nfd/faces/events. Recent events are kept here, not in the
 * cache, so that a subscriber who asks for them one by one misses none of a burst.
 */
#pragma once

#include "control/node/node.h"

struct events {
	struct kept_event *kept; /* A ring, by sequence number. */
	size_t capacity;
	uint64_t next;
	uint64_t awaited_end; /* Somebody may be waiting for any event before this one. */
};

/* There is room for every face to come and go at once. */
void events_init(struct events *events, size_t face_limit);
void events_free(struct events *events);

void events_post(struct events *events, struct node *node, const struct face_record *record,
                 enum face_event event);
/* `query` is the component after the stream's name, or NULL. */
void events_serve(struct events *events, struct node *node, const struct tlv *query);

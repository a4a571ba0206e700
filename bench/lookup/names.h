/*
 * The names that tables are filled with and asked for, by number: those of `larder-bench forward`,
 * or a user's list. Main thread only.
 */
#pragma once

#include "bench/traffic/catalog.h"
#include "lookup/base/error.h"

#define NAMES_LONGEST 1024
#define NAMES_PAYLOAD 100
/* Holds any Interest, Data or prefix that is put here, with its slack. */
#define NAMES_ROOM (NAMES_LONGEST + NAMES_PAYLOAD + 220)

/* Distinct names, one after another. It starts zeroed. */
struct name_list {
	struct tlv_writer bytes;
	size_t *ends;
	size_t count, room, longest;
	size_t repeats; /* Lines that were left out, because an earlier one has their name. */
};

/* Reads one URI a line. The caller frees the list, even after a failure. */
bool name_list_read(struct name_list *list, const char *path, struct error *error);
void name_list_add(struct name_list *list, struct name name);
void name_list_free(struct name_list *list);

static inline struct name name_list_at(const struct name_list *list, size_t index)
{
	size_t start = index > 0 ? list->ends[index - 1] : 0;

	return (struct name){list->bytes.bytes + start, list->ends[index] - start};
}

/* `count` names, and as many routes. */
struct names {
	const struct name_list *list; /* Borrowed. With NULL, they come from the catalog. */
	struct catalog *catalog;
	size_t count;
	size_t longest, mean_size; /* Of names. The mean may be too high. */
	struct tlv_writer name, packet;
};

void names_init(struct names *names, const struct name_list *list, size_t count, uint64_t seed);
void names_free(struct names *names);

/* These return the packet's size. */
size_t names_put_interest(struct names *names, uint8_t at[NAMES_ROOM], size_t number);
size_t names_put_data(struct names *names, uint8_t at[NAMES_ROOM], size_t number);
/* An Interest for a name under a route, whose prefix has at least `*prefix_size` bytes. */
size_t names_put_routed(struct names *names, uint8_t at[NAMES_ROOM], size_t number,
                        size_t *prefix_size);

/* A route's prefix. It lasts until the next call. */
struct name names_route(struct names *names, size_t number);

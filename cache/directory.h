/*
 * Which routers hold which Data, as they have said: a leader's index of its community, or an edge
 * router's of the network. The control thread writes it in place, and workers read it meanwhile.
 * An entry is one word, so a reader needs no lock and no grace period.
 *
 * It is a hint. A name that finds no room is not listed, and a holder may no longer hold.
 */
#pragma once

#include "cache/view.h"

/* What a directory knows a name by: the top bits of its stable hash. */
#define DIRECTORY_KEY_BITS 47
#define DIRECTORY_ROUNDS 64

struct directory_holder {
	float occupancy; /* Of its store, as it last said. Workers read it. */
	uint32_t listed;
	uint32_t confirmed; /* Of those, since its round began. */
	uint8_t round;
};

struct directory {
	uint64_t *entries;
	uint32_t bucket_count;
	struct directory_holder *holders;
	struct region region;
};

static inline uint64_t directory_key(uint64_t stable_hash)
{
	return stable_hash >> (64 - DIRECTORY_KEY_BITS);
}

/* Memory is used as entries come. */
bool directory_init(struct directory *directory, size_t capacity, unsigned nodes);
/* Accepts a zeroed directory. */
void directory_free(struct directory *directory);

/* The nearest holder other than `asker` that cooperates, or NO_NODE. Any thread. */
unsigned directory_find(const struct directory *directory, const struct view *view, uint64_t key,
                        unsigned asker);

void directory_add(struct directory *directory, uint64_t key, unsigned holder);
void directory_remove(struct directory *directory, uint64_t key, unsigned holder);

/* Removes every holder of the key. */
void directory_forget(struct directory *directory, uint64_t key);

/* A holder lists all that it has between these two. The second forgets what it did not list. */
void directory_begin_round(struct directory *directory, unsigned holder);
void directory_end_round(struct directory *directory, unsigned holder);

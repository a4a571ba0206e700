#include "cache/directory.h"

#include <stdlib.h>

#include "lookup/base/random.h"

/* An entry is a key, a round, and its holder plus one. A key lies in either of two buckets. */
#define HOLDER_BITS 11
#define KEY_SHIFT (64 - DIRECTORY_KEY_BITS)
#define BUCKET (CACHE_LINE / sizeof(uint64_t))
#define HOMES 2

_Static_assert(MAX_NODES < 1 << HOLDER_BITS && DIRECTORY_ROUNDS << HOLDER_BITS == 1 << KEY_SHIFT,
               "they fill a word");

static size_t entry_count(const struct directory *directory)
{
	return directory->bucket_count * BUCKET;
}

bool directory_init(struct directory *directory, size_t capacity, unsigned nodes)
{
	*directory =
		(struct directory){.bucket_count = 2 * capacity / BUCKET + 1,
	                           .holders = heap_zeroed(nodes * sizeof(*directory->holders))};
	if (!region_reserve(&directory->region, entry_count(directory) * sizeof(uint64_t),
	                    (struct placement){0}))
		return false;
	directory->entries = directory->region.base;
	return true;
}

void directory_free(struct directory *directory)
{
	region_release(&directory->region);
	free(directory->holders);
}

static uint64_t *home(const struct directory *directory, uint64_t key, unsigned which)
{
	uint32_t bits = (uint32_t)(mix64(key) >> 32 * which);

	return directory->entries + scale32(bits, directory->bucket_count) * BUCKET;
}

/* Past every node for an empty entry. */
static unsigned holder_of(uint64_t entry)
{
	return (unsigned)(entry % (1 << HOLDER_BITS)) - 1;
}

static bool is_confirmed(const struct directory *directory, uint64_t entry)
{
	return (entry >> HOLDER_BITS) % DIRECTORY_ROUNDS ==
	       directory->holders[holder_of(entry)].round;
}

unsigned directory_find(const struct directory *directory, const struct view *view, uint64_t key,
                        unsigned asker)
{
	const uint64_t *homes[HOMES] = {home(directory, key, 0), home(directory, key, 1)};
	uint32_t nearest_us = UNREACHABLE;
	unsigned nearest = NO_NODE;

	for (size_t i = 0; i < HOMES * BUCKET; i++) {
		uint64_t entry = RELAXED_LOAD(homes[i % HOMES][i / HOMES]);
		unsigned holder = holder_of(entry);

		if (entry >> KEY_SHIFT != key || holder == asker ||
		    !view_cooperates(view, holder) ||
		    path_between(view->paths, asker, holder)->delay_us >= nearest_us)
			continue;
		nearest_us = path_between(view->paths, asker, holder)->delay_us;
		nearest = holder;
	}
	return nearest;
}

static void erase(struct directory *directory, size_t place)
{
	uint64_t *entry = &directory->entries[place];
	struct directory_holder *holder = &directory->holders[holder_of(*entry)];

	holder->listed--;
	holder->confirmed -= is_confirmed(directory, *entry);
	RELAXED_STORE(*entry, 0);
}

/*
 * The holder's entry for the key, or else an empty one, or NULL. A new key takes the emptier of its
 * buckets, so at half load next to none overflows.
 */
static uint64_t *place_for(const struct directory *directory, uint64_t key, unsigned holder)
{
	uint64_t *empty[HOMES] = {NULL};
	unsigned room[HOMES] = {0};

	for (unsigned which = 0; which < HOMES; which++) {
		uint64_t *bucket = home(directory, key, which);

		for (uint64_t *entry = bucket; entry < bucket + BUCKET; entry++) {
			if (*entry >> KEY_SHIFT == key && holder_of(*entry) == holder)
				return entry;
			room[which] += !*entry;
			empty[which] = *entry ? empty[which] : entry;
		}
	}
	return empty[room[1] > room[0]];
}

void directory_add(struct directory *directory, uint64_t key, unsigned holder)
{
	struct directory_holder *state = &directory->holders[holder];
	uint64_t *entry = place_for(directory, key, holder);

	if (!entry)
		return;
	state->listed += !*entry;
	state->confirmed += !*entry || !is_confirmed(directory, *entry);
	RELAXED_STORE(*entry,
	              key << KEY_SHIFT | (uint64_t)state->round << HOLDER_BITS | (holder + 1));
}

void directory_remove(struct directory *directory, uint64_t key, unsigned holder)
{
	uint64_t *entry = place_for(directory, key, holder);

	if (entry && *entry)
		erase(directory, entry - directory->entries);
}

void directory_forget(struct directory *directory, uint64_t key)
{
	for (unsigned which = 0; which < HOMES; which++) {
		size_t first = home(directory, key, which) - directory->entries;

		for (size_t place = first; place < first + BUCKET; place++)
			if (directory->entries[place] &&
			    directory->entries[place] >> KEY_SHIFT == key)
				erase(directory, place);
	}
}

void directory_begin_round(struct directory *directory, unsigned holder)
{
	struct directory_holder *state = &directory->holders[holder];

	/* If the last round never ended, its number must not come round with entries still in it.
	 */
	directory_end_round(directory, holder);
	state->round = (state->round + 1) % DIRECTORY_ROUNDS;
	state->confirmed = 0;
}

void directory_end_round(struct directory *directory, unsigned holder)
{
	const struct directory_holder *state = &directory->holders[holder];

	for (size_t i = 0; state->listed > state->confirmed && i < entry_count(directory); i++)
		if (holder_of(directory->entries[i]) == holder &&
		    !is_confirmed(directory, directory->entries[i]))
			erase(directory, i);
}

/*
 * The names most asked for of late, for people to read: schemes count by hash, and keep no names.
 * It belongs to one worker.
 *
 * It sees every Interest up to HOT_SAMPLES_PER_SECOND, and a weighted sample beyond, so its cost
 * does not grow with the load. A name takes the place of the coldest in its set by chance, the
 * likelier the colder that one is (a randomised admission policy).
 */
#pragma once

#include "lookup/base/random.h"
#include "lookup/name.h"

#define HOT_SAMPLES_PER_SECOND 20000
/* Counts cover the present window and the one before. */
#define HOT_WINDOW_NS (60 * NS_PER_SECOND)
#define HOT_WAYS 8
#define HOT_NAME_SIZE 256

struct hot_name {
	uint64_t hash;
	uint64_t rank; /* Its counts, and those of the names whose place it took. */
	uint64_t counts[2];
	uint32_t window;
	uint16_t size;
	bool is_cut; /* The name was longer, and these are its first components. */
	uint8_t bytes[HOT_NAME_SIZE];
};

struct hot_names {
	struct hot_name *names;
	uint32_t set_count;
	uint64_t spent_until_ns; /* Each sample costs a share of a second. */
	uint64_t unsampled;
};

void hot_names_init(struct hot_names *hot, size_t capacity);
void hot_names_free(struct hot_names *hot);

struct hot_sample {
	unsigned count;  /* All of the burst's Interests, or one, or none. */
	uint64_t weight; /* How many each stands for. */
};

/* Says how to sample a burst that has this many Interests. */
struct hot_sample hot_names_plan(struct hot_names *hot, unsigned interests, uint64_t now_ns);
void hot_names_count(struct hot_names *hot, const struct hashed_name *name, uint64_t weight,
                     struct random *random, uint64_t now_ns);

/* The requests counted in the last two windows. */
uint64_t hot_name_requests(const struct hot_name *name, uint64_t now_ns);

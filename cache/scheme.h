/*
 * A caching scheme: a table of hooks in one file under schemes/, listed once in scheme.c.
 *
 * Packet hooks run on a worker, with state of that worker's own, and neither allocate nor block.
 * The period hook runs on the control thread, and what it returns is published to every worker.
 */
#pragma once

#include "cache/popularity.h"
#include "cache/store.h"

#define SCHEME_MAX_SETTINGS 12

struct scheme_setting {
	const char *name;
	double standard, least, most; /* The standard value is the paper's. */
	const char *meaning;
};

/* Solicited Data that a worker could store. */
struct arrival {
	uint32_t key; /* Its popularity_key. */
	const struct store *store;
	const struct scores *scores; /* As of the last period to close. */
};

/* A period that has ended, and that no worker still counts into. */
struct period {
	const double *settings;
	struct popularity *popularity;
	const struct scores *last;
	struct tally *const *tallies;
	size_t tally_count;
};

/* A hook's `settings` are in the order of the scheme's table. Only on_data is required. */
struct scheme {
	const char *name, *summary;
	const struct scheme_setting *settings;
	size_t setting_count;
	/* Returns what is wrong with settings that are each in range, or NULL. */
	const char *(*check)(const double *settings);

	size_t state_size;
	void (*on_start)(void *state, const double *settings);
	/* Returns whether to store the Data. */
	bool (*on_data)(void *state, const struct arrival *arrival);

	/* Workers count requests only for a scheme that has these two. NULL keeps the last scores.
	 */
	double (*period_seconds)(const double *settings);
	struct scores *(*on_period)(const struct period *period);
};

/* Ends with NULL. The first is the default. */
extern const struct scheme *const schemes[];

const struct scheme *scheme_find(const char *name);

struct scheme_choice {
	const struct scheme *scheme;
	double settings[SCHEME_MAX_SETTINGS];
	enum eviction eviction;
};

/* The scheme with its standard settings. */
struct scheme_choice scheme_choose(const struct scheme *scheme);

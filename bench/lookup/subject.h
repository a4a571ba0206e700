/*
 * What is measured. A subject is one kind of lookup, and its fixture is the tables that it reads,
 * which several subjects may share. Main thread only.
 */
#pragma once

#include "bench/lookup/names.h"
#include "dataplane/frame.h"
#include "lookup/fib.h"

#define MAX_PARTS 8

/* One lookup. As in a worker's job, its packet is in the processor's cache when it begins. */
struct query {
	uint8_t wire[NAMES_ROOM];
	size_t size, prefix_size;
	struct packet packet;
	/* What one stage of a burst leaves for the next. */
	uint32_t stored[2];
	struct fib_search search;
	struct fib_guess route;
	/* What the lookup is given beyond its packet, and what it gives. */
	uint64_t given, answer;
	const void *found;
	uint8_t padded_name[NAMES_LONGEST] __rte_cache_aligned;
} __rte_cache_aligned;

/* Bytes for each entry, beyond its name or its packet. */
struct part {
	const char *name; /* NULL after the last. */
	double bytes;
};

struct fixture {
	const struct fixture_kind *kind;
	size_t size;
	struct names names;
	struct hash_key key;
	void *tables; /* Zeroed for `fill`, and NULL while the fixture is not built. */
	struct part parts[MAX_PARTS + 1];
	const void *wished[BURST * FIB_MOST_WISHES];
};

struct fixture_kind {
	size_t tables_size;
	/* A little more than the memory that `fill` touches for each entry. May be NULL. */
	size_t (*entry_size)(const struct names *names);
	bool (*fill)(struct fixture *fixture, struct error *error);
	/* Accepts tables that `fill` gave up on. */
	void (*empty)(void *tables);
};

enum sizing {
	SIZED_BY_NOTHING,
	SIZED_BY_RULES,
	SIZED_BY_ENTRIES,
};

struct subject {
	const char *name;
	const struct fixture_kind *kind;
	enum sizing sizing;
	bool is_routed;   /* It asks for names under the routes. */
	bool defers_work; /* A few bursts do the work of many, so the median would flatter it. */
	/* These two are not timed. `prepare` may be NULL, and must not read the tables. */
	void (*prepare)(struct fixture *fixture, struct query *query);
	bool (*is_right)(struct fixture *fixture, const struct query *query);
	void (*one)(struct fixture *fixture, struct query *query);
	/* Takes BURST queries. With NULL, they are taken one after another. */
	void (*burst)(struct fixture *fixture, struct query *queries);
};

/* The first part, "bytes", is the sum of those that are added here. A NULL name adds only to it. */
void fixture_add_part(struct fixture *fixture, const char *name, size_t total_bytes);
/* A part that is shown, and left out of the sum. */
void fixture_note_part(struct fixture *fixture, const char *name, size_t total_bytes);
/* 0 if there is none. */
double fixture_part(const struct fixture *fixture, const char *name);

/* Makes the query's Interest for a name, and parses it. */
void query_make(struct query *query, struct fixture *fixture, size_t number, bool is_routed);

/* Both yield false. */
bool refuse_memory(struct error *error);
bool refuse_entry(size_t number, struct error *error);

/* packets.c */
extern const struct subject subject_timer, subject_parse, subject_hash, subject_rules,
	subject_rules_scan;
/* routes.c */
extern const struct subject subject_fib;
extern const struct fixture_kind rib_kind;
/* Loads the fixture's routes into an empty RIB, checks them, and empties it again. */
bool rib_time_load(struct fixture *fixture, uint64_t *cycles, struct error *error);
/* entries.c */
extern const struct subject subject_pit, subject_cs, subject_exact, subject_exact_hashing;
/* baseline.c */
extern const struct subject subject_rte_hash, subject_rte_hash_hashing;
/* popularity.c */
extern const struct subject subject_popularity, subject_admission;
/* What a worker with that many entries keeps for PePC between periods, at most. */
size_t popularity_bytes(size_t entries);

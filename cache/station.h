/*
 * What a scheme's packet hooks are given: a station, which is one worker's and lasts, and a visit,
 * which is one packet's. A hook answers by what it returns, and by filling in the station's `act`.
 */
#pragma once

#include "cache/directory.h"
#include "cache/frequency.h"
#include "cache/notes.h"
#include "cache/scores.h"
#include "cache/slate.h"
#include "cache/store.h"
#include "lookup/base/random.h"
#include "lookup/pit.h"

#define MAX_ACT_NODES 32

enum detour {
	DETOUR_NONE,
	/* The node answers from its cache or refuses. After a refusal, on_refusal chooses again. */
	DETOUR_ASK,
	DETOUR_DELEGATE, /* On a miss the node fetches the Data itself, and may keep it. */
};

/* It is empty as each hook begins. */
struct act {
	/* For an Interest: where it goes before it follows the FIB, if the visit allows. */
	enum detour detour;
	uint16_t target;
	/*
	 * For an Interest, the caches to probe while it follows the FIB. For Data, the nodes that
	 * are offered a copy.
	 */
	uint16_t node_count;
	uint16_t nodes[MAX_ACT_NODES];
	struct stored *victim;     /* For Data that is stored: what leaves first, in place of the
	                              policy's choice. */
	bool gives_up;             /* After a hit, the Data leaves the store. */
	struct notes_writer notes; /* For whatever is sent next. */
};

struct station {
	void *state; /* The scheme's own, of its state_size. */
	const double *settings;
	struct store *store; /* A hook may look at it and touch entries, and no more. */
	uint64_t capacity;   /* Of the whole node, in entries. */
	struct random *random;
	struct slate slate;
	struct frequencies frequencies; /* Of every Interest here, by `local_hash`. */
	uint64_t now_ns;
	/* These are published by the control thread, and must not be kept past the hook. */
	const struct view *view;
	const struct scores *scores; /* This node's own, as of the last period to close. */
	const struct scores *shared; /* What the census has told this node. */
	const struct directory *directory;
	struct act act;
};

/* Only `key` and `size` are set for a scheme that does not cooperate. */
struct visit {
	uint32_t key;        /* The popularity_key by which the scheme counts. */
	uint16_t size;       /* Of Data. */
	uint16_t from;       /* The peer that sent it, or NO_NODE. */
	uint64_t hash;       /* name_stable_hash */
	uint64_t local_hash; /* As a stored entry's `hash`. */
	struct name name;    /* The key: an Interest's name less its digest, or what Data would be
	                        stored under. */
	struct notes notes;
	/* What the scheme keeps from an Interest until its Data. It starts zeroed. */
	union pit_memo *memo;
	uint16_t origin;  /* For an Interest, its origin's router, or NO_NODE. */
	bool is_first;    /* It is for a consumer of this router. */
	bool is_off_path; /* It comes by a detour or a probe. */
	/* The network has no part in it, or disagrees with this node. Nothing is sent off the path.
	 */
	bool is_alone;
	bool may_detour;
};

static inline bool station_has_room(const struct station *station, const struct visit *visit)
{
	const struct store *store = station->store;

	return store->entries < store->max_entries &&
	       store->bytes + visit->size <= store->max_bytes;
}

static inline void station_detour(struct station *station, enum detour detour, unsigned target)
{
	station->act.detour = detour;
	station->act.target = (uint16_t)target;
}

/* Past MAX_ACT_NODES, a node is left out. */
static inline void station_add_node(struct station *station, unsigned node)
{
	if (station->act.node_count < MAX_ACT_NODES)
		station->act.nodes[station->act.node_count++] = (uint16_t)node;
}

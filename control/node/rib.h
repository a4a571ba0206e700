/*
 * The routing information base, with NFD's rules of inheritance, and the FIB that follows from it.
 * Control thread only. Prefixes are kept in canonical order, so those under one lie together.
 *
 * A prefix with one route is one allocation of 112 bytes: the route is inside its entry, and the
 * prefix's bytes are the FIB's. So only the RIB may change that FIB.
 */
#pragma once

#include <bsd/sys/tree.h>

#include "control/node/faces.h"

/* NFD's numbers, in both. Its origins have 16 bits. */
enum route_origin {
	ORIGIN_APP = 0,
	ORIGIN_NETWORK = 130, /* Larder's own: it follows from the network file. */
	ORIGIN_STATIC = 255,
	/* A next hop put straight into the FIB. Its cost overrides that of the face's routes. */
	ORIGIN_DIRECT = 1 << 16,
};

enum route_flag {
	ROUTE_CHILD_INHERIT = 1, /* Longer prefixes may use it too. */
	ROUTE_CAPTURE = 2,       /* Its prefix inherits nothing, and passes nothing older on. */
};

/* A prefix has one route for each face and origin. */
struct route_terms {
	struct face_record *face;
	uint32_t origin;
	uint64_t cost;
	uint64_t expiry_ns; /* NEVER_NS if it stays. */
	uint8_t flags;
} __attribute__((packed));

struct route {
	/* What would be padding. In an entry's `inner` route, these three are the entry's. */
	uint8_t colour, depth;
	bool owns_prefix;
	struct route_terms terms;
	struct route *next; /* Of the same prefix, oldest first. */
	struct rib_entry *entry;
	LIST_ENTRY(route) of_face;
};

struct rib_entry {
	struct name prefix; /* Its bytes move when its routes, or those above it, change. */
	struct route *routes;
	union {
		/* An RB_ENTRY with no padding. Its colour is the first byte of `inner`. */
		struct __attribute__((packed)) {
			struct rib_entry *rbe_left, *rbe_right, *rbe_parent;
			uint8_t rbe_color;
		} order;
		struct {
			void *links[3];
			struct route inner; /* In use while it has a face. */
		};
	};
};

struct rib {
	struct fib *fib;
	RB_HEAD(rib_entries, rib_entry) entries;
	RB_HEAD(route_timers, route_timer) timers;
	size_t route_count, limit;
	size_t weight;      /* Of all its routes. */
	uint64_t additions; /* Routes added or changed so far. */
	uint32_t entries_at_depth[NAME_MAX_PREFIX_DEPTH + 1];
};

void rib_init(struct rib *rib, struct fib *fib, size_t limit);
/* Forgets every route at once, and leaves the FIB as it is. */
void rib_free(struct rib *rib);

/* Adds a route to a valid prefix, or changes its terms. On failure nothing has changed. */
bool rib_add(struct rib *rib, struct name prefix, const struct route_terms *terms,
             struct error *error);
/* Whether the face's sender may have one more route. A long prefix weighs as several. */
bool rib_has_share(const struct rib *rib, const struct sender *sender);
/* NULL if there is none. */
struct route *rib_find(struct rib *rib, struct name prefix, const struct face_record *face,
                       uint64_t origin);
void rib_remove(struct rib *rib, struct route *route);
void rib_remove_face(struct rib *rib, struct face_record *face);

/* Removes the routes that have expired, and returns when the next one does. */
uint64_t rib_tick(struct rib *rib, uint64_t now_ns);

/* The first entry at or after a name, and the one after an entry. NULL at the end. */
struct rib_entry *rib_seek(struct rib *rib, struct name from);
struct rib_entry *rib_next(struct rib_entry *entry);

/* Whether it has only direct next hops. It then inherits nothing, as if it were not in the RIB. */
bool rib_entry_is_direct(const struct rib_entry *entry);

struct next_hop {
	uint32_t face;
	uint32_t
		depth; /* Of the prefix whose route it is. At equal cost, the longer comes first. */
	uint64_t cost;
};

/* The entry's own faces and those that it inherits, cheapest first, as the FIB has them. */
size_t rib_next_hops(struct rib *rib, const struct rib_entry *entry,
                     struct next_hop hops[FIB_MAX_HOPS]);

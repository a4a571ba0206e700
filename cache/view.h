/*
 * The network as one node sees it now: who is alive, who leads, and the way to each. The control
 * thread publishes a new view whenever that changes. A view never changes, and any thread reads it.
 */
#pragma once

#include "cache/chart.h"
#include "lookup/fib.h"

struct view_node {
	uint32_t face;      /* The first hop towards it; 0 if there is no path. */
	uint32_t link_face; /* For a neighbour, the link to it, alive or not. */
	bool cooperates;    /* It is alive, and runs this scheme with these settings. */
};

struct view {
	const struct chart *chart;
	const struct paths *paths;
	const struct view_node *nodes;
	/* From a prefix to the router of its nearest origin. NULL on a node with no network. */
	const struct fib *origins;
	const uint16_t *members; /* Those of this node's community that cooperate, in order. */
	const uint16_t *leaders; /* Of each community; NO_NODE if none of it cooperates. */
	uint16_t member_count;
	uint16_t self, leader;
	bool is_agreed; /* The leader sees the same members. If not, this node decides alone. */
};

/* Of a node that is in no network: one edge router, which leads itself. */
extern const struct view lone_view;

static inline const struct path *view_path(const struct view *view, unsigned to)
{
	return path_between(view->paths, view->self, to);
}

static inline const struct chart_node *view_chart(const struct view *view, unsigned node)
{
	return &view->chart->nodes[node];
}

/* It takes any number, so one from the wire may be tested with it. */
static inline bool view_cooperates(const struct view *view, uint64_t node)
{
	return node < view->chart->count && view->nodes[node].cooperates;
}

static inline bool view_is_member(const struct view *view, uint64_t node)
{
	return view_cooperates(view, node) &&
	       view_chart(view, node)->community == view_chart(view, view->self)->community;
}

/* Its numbers are the origin's router and, while the route to it moves, the face that it leaves. */
static inline const struct fib_entry *view_origin_entry(const struct view *view,
                                                        const struct hashed_name *name)
{
	return view->origins && name_scope(name) == SCOPE_GLOBAL ? fib_match(view->origins, name)
	                                                         : NULL;
}

/* Once it has settled, kept_reroute sees every pending Interest. */
static inline bool view_route_is_moving(const struct view *view, const struct hashed_name *name)
{
	const struct fib_entry *entry = view_origin_entry(view, name);

	return entry && entry->hop_count > 1;
}

/* The router of the name's origin, or NO_NODE. */
static inline unsigned view_origin(const struct view *view, const struct hashed_name *name)
{
	const struct fib_entry *entry = view_origin_entry(view, name);

	return entry ? entry->hops[0] : NO_NODE;
}

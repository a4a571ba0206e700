/*
 * What schemes know of the network's shape. The control thread works it out (control/network), and
 * it never changes afterwards, so any thread may read it.
 *
 * A node is a router of the network file, numbered in the order of the routers' names.
 */
#pragma once

#include "lookup/base/units.h"

#define MAX_NODES 1024
#define MAX_NEIGHBOURS 128
#define NO_NODE UINT16_MAX
#define UNREACHABLE UINT32_MAX

/* How a scheme wants routers grouped, and each group's leaders ranked. */
enum grouping_kind {
	GROUP_WHOLE, /* One community, ranked by mean delay to the others. */
	/* Louvain communities: thesis sections 6.4.3 and 5.3.3. */
	GROUP_BY_BETWEENNESS,
	GROUP_BY_DEGREE,
	/* Each router joins the nearest designated node: thesis section 4.3.4, and CPCache. */
	GROUP_DESIGNATED,
};

struct grouping {
	enum grouping_kind kind;
	/*
	 * For Louvain, tau: communities as a share of all routers, consumers and origins. For
	 * designated nodes, the share of routers that are candidates.
	 */
	double share;
};

struct neighbour_link {
	uint16_t node;
	uint32_t link; /* Its place in the network's list. */
};

struct chart_node {
	const struct neighbour_link *neighbours; /* In ascending order of node. */
	uint16_t neighbour_count;
	uint16_t degree; /* Its links, consumers and origins. */
	uint16_t community;
	uint16_t rank; /* In its community. Of the members alive, the lowest leads. */
	/* By hops, in the graph that has consumers and origins too; from 0 to 1. */
	float betweenness;
	uint32_t origin_delay_us; /* One way, to the nearest of its own origins. */
	bool is_edge;             /* It has consumers. */
};

/* The network with every link up. */
struct chart {
	const struct chart_node *nodes;
	uint16_t count, community_count;
};

struct path {
	uint32_t delay_us; /* One way. UNREACHABLE if there is no path. */
	uint16_t next;     /* The first hop. NO_NODE if there is none, as from a node to itself. */
	uint16_t hops;
};

/* Least-delay paths over the links that are up. Fewer hops break a tie, then the lower next hop. */
struct paths {
	const struct path *all; /* count * count */
	uint16_t count;
	uint32_t longest_us; /* Of those that exist. */
};

static inline const struct path *path_between(const struct paths *paths, unsigned from, unsigned to)
{
	return &paths->all[from * paths->count + to];
}

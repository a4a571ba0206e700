/*
 * A network's routers and some of its links, as igraph takes them. A vertex is a router's number.
 * Control thread only: igraph has global state.
 */
#pragma once

#include <igraph.h>

#include "control/network/network.h"

struct graph {
	igraph_t shape;
	igraph_vector_t weights; /* One for each edge. */
};

typedef double link_weight(uint32_t delay_us);

/* `is_kept` has a flag for each link, or is NULL for all. Without `weigh`, each weighs 1. */
void graph_init(struct graph *graph, const struct network *network, const bool *is_kept,
                link_weight *weigh);
void graph_free(struct graph *graph);

/* Numbers each router's connected part, in the order of their lowest routers, and counts them. */
unsigned graph_find_parts(const struct network *network, const bool *is_kept, uint16_t *parts);

/* A flag for each link: whether its ends are in one group. The caller frees them. */
bool *graph_inner_links(const struct network *network, const uint16_t *groups);

/* Renumbers groups, each below `count`, in the order of their lowest members, and counts them. */
unsigned graph_number_groups(uint16_t *groups, unsigned count);

/* On a finished network igraph fails only for want of memory, which ends the process. */
void graph_must(igraph_error_t result);

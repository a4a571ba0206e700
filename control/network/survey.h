/*
 * The steps that make an atlas, for atlas.c. Each fills an array that has one item for each router.
 * Control thread only.
 */
#pragma once

#include <math.h>

#include "control/network/network.h"

/* What the steps work from: the network with every link up. */
struct survey {
	const struct network *network;
	const struct chart_node *nodes; /* With their neighbours, degrees and `is_edge`. */
	const struct paths *paths;
	unsigned count;
};

/* A router's consumers and origins. */
static inline unsigned leaves_of(const struct chart_node *node)
{
	return node->degree - node->neighbour_count;
}

/* ceil(share * whole), from 1 to `most`. A product that is whole but for rounding stays whole. */
static inline unsigned share_of(double share, unsigned whole, unsigned most)
{
	return (unsigned)fmin(fmax(ceil(share * whole * (1 - 1e-12)), 1), most);
}

/* paths.c. It needs no `survey->paths`. The caller frees `all`. */
struct paths survey_paths(const struct survey *survey, const bool *is_up);

/* betweenness.c. Values that differ only by rounding come out equal. */
void survey_betweenness(const struct survey *survey, double *values);
/* By delay, over the links inside each community. Only members' values compare. */
void survey_inner_betweenness(const struct survey *survey, const uint16_t *communities,
                              double *values);

/* louvain.c. Each community is connected, and has a number below the count of routers. */
void survey_louvain(const struct survey *survey, double share, uint16_t *communities);

/* designated.c. Each router's designated node, which is its own. */
void survey_designated(const struct survey *survey, double share, uint16_t *designated);

/* ranks.c. The highest merit comes first, then the least mean delay, then the lowest number. */
void survey_ranks(const struct survey *survey, const uint16_t *communities, const double *merits,
                  uint16_t *ranks);

/* Betweenness centrality: by hops in the whole network, and by delay inside each community. */
#include <stdlib.h>

#include "control/network/graph.h"
#include "control/network/order.h"
#include "control/network/survey.h"

#define ROUNDING 1e-10

static int compare_values(const void *left, const void *right)
{
	return COMPARE(**(double *const *)left, **(double *const *)right);
}

/* Equal values are sums in different orders, and so differ in their last bits. */
static void settle_ties(double *values, unsigned count)
{
	double *sorted[MAX_NODES];

	for (unsigned i = 0; i < count; i++)
		sorted[i] = &values[i];
	qsort(sorted, count, sizeof(*sorted), compare_values);
	for (unsigned i = 1; i < count; i++)
		if (*sorted[i] - *sorted[i - 1] <= ROUNDING * *sorted[i])
			*sorted[i] = *sorted[i - 1];
}

/* The vertices that a router stands for: itself and its leaves. */
static unsigned mass_of(const struct survey *survey, unsigned router)
{
	return 1 + leaves_of(&survey->nodes[router]);
}

/*
 * One source's step of Brandes's algorithm, in which the paths between two routers count by the
 * product of their masses. igraph has no masses, and leaves may be too many to make into vertices.
 */
static void add_paths_from(const struct survey *survey, unsigned source, double *values)
{
	struct {
		unsigned level; /* 1 at the source, and 0 until it is reached. */
		double paths;   /* The shortest, from the source. */
		double beyond;  /* The mass that is reached through it. */
	} seen[MAX_NODES];
	uint16_t queue[MAX_NODES] = {source};
	unsigned reached = 1;

	memset(seen, 0, survey->count * sizeof(*seen));
	seen[source].level = 1;
	seen[source].paths = 1;
	for (unsigned i = 0; i < reached; i++) {
		unsigned at = queue[i];

		for (unsigned j = 0; j < survey->nodes[at].neighbour_count; j++) {
			unsigned next = survey->nodes[at].neighbours[j].node;

			if (!seen[next].level) {
				seen[next].level = seen[at].level + 1;
				queue[reached++] = next;
			}
			if (seen[next].level > seen[at].level)
				seen[next].paths += seen[at].paths;
		}
	}
	while (--reached > 0) {
		unsigned at = queue[reached];
		double each = (mass_of(survey, at) + seen[at].beyond) / seen[at].paths;

		for (unsigned j = 0; j < survey->nodes[at].neighbour_count; j++) {
			unsigned back = survey->nodes[at].neighbours[j].node;

			if (seen[back].level < seen[at].level)
				seen[back].beyond += seen[back].paths * each;
		}
		/* Each path is met again from its other end. */
		values[at] += mass_of(survey, source) * seen[at].beyond / 2;
	}
}

/* The paths that end at one of the router's own leaves. */
static double leaf_paths(const struct survey *survey, unsigned router)
{
	double leaves = leaves_of(&survey->nodes[router]);
	double others = 0;

	for (unsigned i = 0; i < survey->count; i++)
		if (path_between(survey->paths, router, i)->next != NO_NODE)
			others += mass_of(survey, i);
	return leaves * others + leaves * (leaves - 1) / 2;
}

void survey_betweenness(const struct survey *survey, double *values)
{
	double vertices = 0;

	for (unsigned i = 0; i < survey->count; i++) {
		values[i] = leaf_paths(survey, i);
		vertices += mass_of(survey, i);
	}
	for (unsigned i = 0; i < survey->count; i++)
		add_paths_from(survey, i, values);
	for (unsigned i = 0; vertices > 2 && i < survey->count; i++)
		values[i] /= (vertices - 1) * (vertices - 2) / 2;
	settle_ties(values, survey->count);
}

/* igraph takes only positive lengths. */
static double length_of(uint32_t delay_us)
{
	return RTE_MAX(delay_us, 1U);
}

void survey_inner_betweenness(const struct survey *survey, const uint16_t *communities,
                              double *values)
{
	bool *is_inner = graph_inner_links(survey->network, communities);
	struct graph graph;
	igraph_vector_t found;

	graph_init(&graph, survey->network, is_inner, length_of);
	graph_must(igraph_vector_init(&found, 0));
	graph_must(igraph_betweenness(&graph.shape, &found, igraph_vss_all(), false,
	                              igraph_ecount(&graph.shape) ? &graph.weights : NULL));
	igraph_vector_copy_to(&found, values);
	settle_ties(values, survey->count);
	igraph_vector_destroy(&found);
	graph_free(&graph);
	free(is_inner);
}

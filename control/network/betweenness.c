/* Betweenness centrality: by hops in the whole network, and by delay inside each community. */
#include <stdlib.h>

#include "control/network/graph.h"
#include "control/network/order.h"
#include "control/network/survey.h"

#define MASS_BITS 16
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

/* Adds the paths between two sets of routers, `times` over. */
static void add_paths(const struct graph *graph, const igraph_vector_int_t *from,
                      const igraph_vector_int_t *to, double times, double *values)
{
	igraph_vector_t found;

	if (igraph_vector_int_empty(from) || igraph_vector_int_empty(to))
		return;
	graph_must(igraph_vector_init(&found, 0));
	graph_must(igraph_betweenness_subset(&graph->shape, &found, igraph_vss_all(), false,
	                                     igraph_vss_vector(from), igraph_vss_vector(to), NULL));
	for (igraph_integer_t i = 0; i < igraph_vector_size(&found); i++)
		values[i] += times * VECTOR(found)[i];
	igraph_vector_destroy(&found);
}

/*
 * The path between two routers counts by the product of their masses. Leaves may be millions, so
 * they are not made into vertices: the product is summed over the masses' bits.
 */
static void add_passing_paths(const struct survey *survey, double *values)
{
	igraph_vector_int_t with_bit[MASS_BITS];
	struct graph graph;

	graph_init(&graph, survey->network, NULL, NULL);
	for (int bit = 0; bit < MASS_BITS; bit++) {
		graph_must(igraph_vector_int_init(&with_bit[bit], 0));
		for (unsigned i = 0; i < survey->count; i++)
			if (mass_of(survey, i) >> bit & 1)
				graph_must(igraph_vector_int_push_back(&with_bit[bit], i));
		/* Two different bits count in both of their orders. */
		for (int other = 0; other <= bit; other++)
			add_paths(&graph, &with_bit[other], &with_bit[bit],
			          ldexp(other == bit ? 1 : 2, bit + other), values);
	}
	for (int bit = 0; bit < MASS_BITS; bit++)
		igraph_vector_int_destroy(&with_bit[bit]);
	graph_free(&graph);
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
	add_passing_paths(survey, values);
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

/*
 * Least-delay paths between all pairs. A path's cost holds its delay above its count of hops, so
 * every hop lowers the cost that remains, and links without delay make no loop.
 */
#include "control/network/graph.h"
#include "control/network/survey.h"
#include "lookup/base/memory.h"

/* A whole number, whose sums a double holds exactly. */
static double cost_of(uint32_t delay_us)
{
	return (double)delay_us * MAX_NODES + 1;
}

/* The matrix is symmetric, so a column, whose items lie together, serves as a row. */
static const double *costs_from(const igraph_matrix_t *costs, unsigned node)
{
	return &MATRIX(*costs, 0, node);
}

static void fill_row(const struct survey *survey, const bool *is_up, const igraph_matrix_t *costs,
                     unsigned from, struct path *row)
{
	const struct chart_node *node = &survey->nodes[from];
	const double *own = costs_from(costs, from);

	for (unsigned to = 0; to < survey->count; to++) {
		row[to] = (struct path){.delay_us = UNREACHABLE, .next = NO_NODE};
		if (isfinite(own[to])) {
			row[to].delay_us = (uint64_t)own[to] / MAX_NODES;
			row[to].hops = (uint64_t)own[to] % MAX_NODES;
		}
	}
	for (unsigned i = 0; i < node->neighbour_count; i++) {
		struct neighbour_link next = node->neighbours[i];
		const double *onward = costs_from(costs, next.node);
		double cost = cost_of(survey->network->links[next.link].delay_us);

		if (is_up && !is_up[next.link])
			continue;
		for (unsigned to = 0; to < survey->count; to++)
			if (row[to].next == NO_NODE && row[to].hops && cost + onward[to] == own[to])
				row[to].next = next.node;
	}
}

struct paths survey_paths(const struct survey *survey, const bool *is_up)
{
	size_t count = survey->count;
	struct path *all = heap_zeroed(count * count * sizeof(*all));
	struct paths paths = {.all = all, .count = count};
	struct graph graph;
	igraph_matrix_t costs;

	graph_init(&graph, survey->network, is_up, cost_of);
	graph_must(igraph_matrix_init(&costs, 0, 0));
	graph_must(igraph_distances_dijkstra(&graph.shape, &costs, igraph_vss_all(),
	                                     igraph_vss_all(), &graph.weights, IGRAPH_ALL));
	for (size_t from = 0; from < count; from++)
		fill_row(survey, is_up, &costs, from, &all[from * count]);
	for (size_t i = 0; i < count * count; i++)
		if (all[i].delay_us != UNREACHABLE)
			paths.longest_us = RTE_MAX(paths.longest_us, all[i].delay_us);
	igraph_matrix_destroy(&costs);
	graph_free(&graph);
	return paths;
}

#include "control/network/graph.h"

#include <err.h>
#include <stdlib.h>

#include "lookup/base/memory.h"

void graph_must(igraph_error_t result)
{
	if (result != IGRAPH_SUCCESS)
		errx(EXIT_FAILURE, "igraph: %s", igraph_strerror(result));
}

void graph_init(struct graph *graph, const struct network *network, const bool *is_kept,
                link_weight *weigh)
{
	igraph_vector_int_t ends;

	graph_must(igraph_vector_int_init(&ends, 0));
	graph_must(igraph_vector_init(&graph->weights, 0));
	for (size_t i = 0; i < network->link_count; i++) {
		const struct network_link *link = &network->links[i];

		if (is_kept && !is_kept[i])
			continue;
		graph_must(igraph_vector_int_push_back(&ends, link->ends[0]));
		graph_must(igraph_vector_int_push_back(&ends, link->ends[1]));
		graph_must(igraph_vector_push_back(&graph->weights,
		                                   weigh ? weigh(link->delay_us) : 1));
	}
	graph_must(igraph_create(&graph->shape, &ends, (igraph_integer_t)network->router_count,
	                         IGRAPH_UNDIRECTED));
	igraph_vector_int_destroy(&ends);
}

void graph_free(struct graph *graph)
{
	igraph_destroy(&graph->shape);
	igraph_vector_destroy(&graph->weights);
}

unsigned graph_find_parts(const struct network *network, const bool *is_kept, uint16_t *parts)
{
	struct graph graph;
	igraph_vector_int_t found;

	graph_init(&graph, network, is_kept, NULL);
	graph_must(igraph_vector_int_init(&found, 0));
	graph_must(igraph_connected_components(&graph.shape, &found, NULL, NULL, IGRAPH_WEAK));
	for (size_t i = 0; i < network->router_count; i++)
		parts[i] = VECTOR(found)[i];
	igraph_vector_int_destroy(&found);
	graph_free(&graph);
	return graph_number_groups(parts, network->router_count);
}

bool *graph_inner_links(const struct network *network, const uint16_t *groups)
{
	bool *is_inner = heap_zeroed(network->link_count);

	for (size_t i = 0; i < network->link_count; i++)
		is_inner[i] =
			groups[network->links[i].ends[0]] == groups[network->links[i].ends[1]];
	return is_inner;
}

unsigned graph_number_groups(uint16_t *groups, unsigned count)
{
	uint16_t places[MAX_NODES] = {0}; /* Counted from 1. */
	unsigned found = 0;

	for (unsigned i = 0; i < count; i++) {
		if (!places[groups[i]])
			places[groups[i]] = ++found;
		groups[i] = places[groups[i]] - 1;
	}
	return found;
}

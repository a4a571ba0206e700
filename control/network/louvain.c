/*
 * Louvain communities at a given count: thesis sections 5.3.3 and 6.4.3. The algorithm takes a
 * resolution, and a higher one mostly gives more communities, so the resolution is searched for.
 */
#include <stdlib.h>

#include "control/network/graph.h"
#include "control/network/survey.h"
#include "lookup/base/memory.h"

#define SEED 1
/* Shorter links weigh no more, or one of them would outweigh the rest of the network. */
#define SHORTEST_US 100U
/* The search starts midway, by ratio, at Louvain's usual resolution of 1. */
#define WIDEST_RESOLUTION 0x1p48
#define SEARCH_STEPS 24

struct partition {
	uint16_t communities[MAX_NODES];
	unsigned count;
	double resolution;
};

static double nearness_of(uint32_t delay_us)
{
	double delay_ms = RTE_MAX(delay_us, SHORTEST_US) / 1000.0;

	return 1 / (delay_ms * delay_ms);
}

static void run_louvain(const struct network *network, const struct graph *graph,
                        struct partition *partition)
{
	igraph_vector_int_t found;

	graph_must(igraph_vector_int_init(&found, 0));
	graph_must(igraph_rng_seed(igraph_rng_default(), SEED));
	graph_must(igraph_community_multilevel(&graph->shape, &graph->weights,
	                                       partition->resolution, &found, NULL, NULL));
	for (size_t i = 0; i < network->router_count; i++)
		partition->communities[i] = VECTOR(found)[i];
	igraph_vector_int_destroy(&found);

	/* Louvain may leave a community in pieces, which then count as one each. */
	bool *is_inner = graph_inner_links(network, partition->communities);

	partition->count = graph_find_parts(network, is_inner, partition->communities);
	free(is_inner);
}

/* Leaves in `best` the partition with the fewest communities that are not fewer than `wanted`. */
static void search(const struct network *network, unsigned wanted, struct partition *best)
{
	double low = 1 / WIDEST_RESOLUTION;
	double high = WIDEST_RESOLUTION;
	struct graph graph;

	graph_init(&graph, network, NULL, nearness_of);
	for (unsigned step = 0; step < SEARCH_STEPS && best->count > wanted; step++) {
		struct partition tried = {.resolution = sqrt(low * high)};

		run_louvain(network, &graph, &tried);
		if (tried.count < wanted) {
			low = tried.resolution;
			continue;
		}
		high = tried.resolution;
		if (tried.count <= best->count)
			*best = tried;
	}
	graph_free(&graph);
}

/* Merges the two linked communities whose union has the best modularity. There are such two. */
static void merge_best(const struct network *network, struct partition *partition)
{
	size_t count = partition->count;
	double *between = heap_zeroed(count * count * sizeof(*between));
	double strengths[MAX_NODES] = {0};
	double total = 0;
	double best_gain = -INFINITY;
	size_t kept = 0;
	size_t gone = 0;

	for (size_t i = 0; i < network->link_count; i++) {
		size_t one = partition->communities[network->links[i].ends[0]];
		size_t other = partition->communities[network->links[i].ends[1]];
		double weight = nearness_of(network->links[i].delay_us);

		between[RTE_MIN(one, other) * count + RTE_MAX(one, other)] += weight;
		strengths[one] += weight;
		strengths[other] += weight;
		total += 2 * weight;
	}
	for (size_t one = 0; one < count; one++) {
		for (size_t other = one + 1; other < count; other++) {
			double weight = between[one * count + other];

			if (weight == 0)
				continue;
			double gain = weight - partition->resolution * strengths[one] *
			                               strengths[other] / total;

			if (gain > best_gain) {
				best_gain = gain;
				kept = one;
				gone = other;
			}
		}
	}
	free(between);
	for (size_t i = 0; i < network->router_count; i++)
		if (partition->communities[i] == gone)
			partition->communities[i] = kept;
	partition->count = graph_number_groups(partition->communities, network->router_count);
}

void survey_louvain(const struct survey *survey, double share, uint16_t *communities)
{
	struct partition partition = {.count = survey->count, .resolution = 1};
	unsigned vertices = survey->count;

	for (unsigned i = 0; i < survey->count; i++) {
		partition.communities[i] = i;
		vertices += leaves_of(&survey->nodes[i]);
	}
	unsigned wanted = share_of(share, vertices, survey->count);

	/* No community spans parts that no link joins. */
	if (graph_find_parts(survey->network, NULL, communities) >= wanted)
		return;
	search(survey->network, wanted, &partition);
	while (partition.count > wanted)
		merge_best(survey->network, &partition);
	memcpy(communities, partition.communities, survey->count * sizeof(*communities));
}

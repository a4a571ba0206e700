#include "control/network/atlas.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "control/network/graph.h"
#include "control/network/order.h"
#include "control/network/survey.h"
#include "lookup/base/memory.h"

struct shared_paths {
	struct paths paths; /* First, so that a holder's pointer leads back here. */
	LIST_ENTRY(shared_paths) entry;
	unsigned holders;
	bool is_up[];
};

struct atlas_memory {
	struct survey survey; /* It holds the paths with every link up. */
	struct chart_node *nodes;
	struct neighbour_link *neighbours;
	LIST_HEAD(, shared_paths) tables;
};

/* The links are sorted, so each router meets its neighbours in ascending order. */
static void chart_neighbours(const struct network *network, struct atlas_memory *memory)
{
	struct chart_node *nodes = memory->nodes;
	struct neighbour_link *next[MAX_NODES];
	size_t used = 0;

	for (size_t i = 0; i < network->link_count; i++)
		for (unsigned end = 0; end < 2; end++)
			nodes[network->links[i].ends[end]].neighbour_count++;
	for (size_t i = 0; i < network->router_count; i++) {
		nodes[i].neighbours = next[i] = &memory->neighbours[used];
		used += nodes[i].neighbour_count;
		nodes[i].degree = nodes[i].neighbour_count + network->routers[i].consumers;
		nodes[i].is_edge = network->routers[i].consumers > 0;
	}
	for (size_t i = 0; i < network->link_count; i++) {
		const uint16_t *ends = network->links[i].ends;

		for (unsigned end = 0; end < 2; end++)
			*next[ends[end]]++ = (struct neighbour_link){ends[!end], i};
	}
	for (size_t i = 0; i < network->origin_count; i++) {
		const struct origin *origin = &network->origins[i];
		struct chart_node *node = &nodes[origin->router];
		bool is_first = node->degree++ ==
		                node->neighbour_count + network->routers[origin->router].consumers;

		if (is_first || origin->delay_us < node->origin_delay_us)
			node->origin_delay_us = origin->delay_us;
	}
}

/* Both arrays start zeroed. */
static void group(const struct survey *survey, struct grouping grouping, uint16_t *communities,
                  double *merits)
{
	switch (grouping.kind) {
	case GROUP_WHOLE:
		break;
	case GROUP_BY_BETWEENNESS:
		survey_louvain(survey, grouping.share, communities);
		survey_inner_betweenness(survey, communities, merits);
		break;
	case GROUP_BY_DEGREE:
		survey_louvain(survey, grouping.share, communities);
		for (unsigned i = 0; i < survey->count; i++)
			merits[i] = survey->nodes[i].degree;
		break;
	case GROUP_DESIGNATED:
		survey_designated(survey, grouping.share, communities);
		for (unsigned i = 0; i < survey->count; i++)
			merits[i] = communities[i] == i ? HUGE_VAL : survey->nodes[i].degree;
		break;
	}
}

static void chart_communities(struct atlas *atlas, struct grouping grouping)
{
	const struct survey *survey = &atlas->memory->survey;
	uint16_t communities[MAX_NODES] = {0};
	double merits[MAX_NODES] = {0};
	uint16_t ranks[MAX_NODES];

	group(survey, grouping, communities, merits);
	atlas->chart.community_count = graph_number_groups(communities, survey->count);
	survey_ranks(survey, communities, merits, ranks);
	for (unsigned i = 0; i < survey->count; i++) {
		atlas->memory->nodes[i].community = communities[i];
		atlas->memory->nodes[i].rank = ranks[i];
		digest_add(&atlas->digest, (uint64_t)communities[i] << 16 | ranks[i]);
	}
}

struct atlas *atlas_create(const struct network *network, struct grouping grouping)
{
	struct atlas *atlas = heap_zeroed(sizeof(*atlas));
	struct atlas_memory *memory = heap_zeroed(sizeof(*memory));
	unsigned count = network->router_count;
	double betweenness[MAX_NODES];

	memory->nodes = heap_zeroed(count * sizeof(*memory->nodes));
	memory->neighbours = heap_zeroed(2 * network->link_count * sizeof(*memory->neighbours));
	memory->survey =
		(struct survey){.network = network, .nodes = memory->nodes, .count = count};
	*atlas = (struct atlas){.network = network,
	                        .chart = {.nodes = memory->nodes, .count = count},
	                        .memory = memory};
	chart_neighbours(network, memory);
	memory->survey.paths = atlas_hold_paths(atlas, NULL);
	survey_betweenness(&memory->survey, betweenness);
	for (unsigned i = 0; i < count; i++)
		memory->nodes[i].betweenness = (float)betweenness[i];
	chart_communities(atlas, grouping);
	return atlas;
}

void atlas_destroy(struct atlas *atlas)
{
	if (!atlas)
		return;
	atlas_release_paths(atlas, atlas->memory->survey.paths);
	free(atlas->memory->nodes);
	free(atlas->memory->neighbours);
	free(atlas->memory);
	free(atlas);
}

static bool has_flags(const struct shared_paths *table, const bool *is_up, size_t count)
{
	return is_up ? memcmp(table->is_up, is_up, count) == 0
	             : !memchr(table->is_up, false, count);
}

const struct paths *atlas_hold_paths(struct atlas *atlas, const bool *is_up)
{
	size_t link_count = atlas->network->link_count;
	struct shared_paths *table = LIST_FIRST(&atlas->memory->tables);

	while (table && !has_flags(table, is_up, link_count))
		table = LIST_NEXT(table, entry);
	if (!table) {
		table = heap_zeroed(sizeof(*table) + link_count);
		for (size_t i = 0; i < link_count; i++)
			table->is_up[i] = !is_up || is_up[i];
		table->paths = survey_paths(&atlas->memory->survey, is_up);
		LIST_INSERT_HEAD(&atlas->memory->tables, table, entry);
	}
	table->holders++;
	return &table->paths;
}

void atlas_release_paths(struct atlas *atlas __rte_unused, const struct paths *paths)
{
	struct shared_paths *table = (struct shared_paths *)paths;

	if (!table || --table->holders > 0)
		return;
	LIST_REMOVE(table, entry);
	free((void *)table->paths.all);
	free(table);
}

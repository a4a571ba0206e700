/* Designated nodes: thesis section 4.3.4, and CPCache's algorithms 1 and 2. */
#include <stdlib.h>

#include "control/network/graph.h"
#include "control/network/order.h"
#include "control/network/survey.h"

struct election {
	const struct survey *survey;
	igraph_matrix_t hops; /* The fewest, whatever their delay. Infinite if there is no path. */
	uint16_t chosen[MAX_NODES];
	unsigned chosen_count;
};

static int compare_claims(const void *left, const void *right, void *nodes)
{
	const struct chart_node *first = (struct chart_node *)nodes + *(const uint16_t *)left;
	const struct chart_node *second = (struct chart_node *)nodes + *(const uint16_t *)right;
	int order =
		COMPARE(first->is_edge, second->is_edge) ?: COMPARE(second->degree, first->degree);

	return order ?: COMPARE(first, second);
}

/* CPCache counts consumers and origins as nodes, so a path may begin and end at one. */
static double diameter_of(const struct election *election)
{
	const struct survey *survey = election->survey;
	double diameter = 0;

	for (unsigned one = 0; one < survey->count; one++) {
		for (unsigned other = 0; other < one; other++) {
			double hops = MATRIX(election->hops, other, one) +
			              (leaves_of(&survey->nodes[one]) > 0) +
			              (leaves_of(&survey->nodes[other]) > 0);

			if (isfinite(hops) && hops > diameter)
				diameter = hops;
		}
	}
	return diameter;
}

static void choose_if_apart(struct election *election, unsigned router, double spacing)
{
	for (unsigned i = 0; i < election->chosen_count; i++)
		if (MATRIX(election->hops, election->chosen[i], router) < spacing)
			return;
	election->chosen[election->chosen_count++] = router;
}

/* By delay, then by hops, then the one that was chosen first. */
static unsigned nearest_chosen(const struct election *election, unsigned router)
{
	const struct path *row = path_between(election->survey->paths, router, 0);
	unsigned nearest = election->chosen[0];

	for (unsigned i = 1; i < election->chosen_count; i++) {
		unsigned node = election->chosen[i];
		int order = COMPARE(row[node].delay_us, row[nearest].delay_us);

		if ((order ?: COMPARE(row[node].hops, row[nearest].hops)) < 0)
			nearest = node;
	}
	return nearest;
}

void survey_designated(const struct survey *survey, double share, uint16_t *designated)
{
	struct election election = {.survey = survey};
	uint16_t order[MAX_NODES];
	unsigned eligible = 0;
	struct graph graph;

	graph_init(&graph, survey->network, NULL, NULL);
	graph_must(igraph_matrix_init(&election.hops, 0, 0));
	graph_must(igraph_distances(&graph.shape, &election.hops, igraph_vss_all(),
	                            igraph_vss_all(), IGRAPH_ALL));
	graph_free(&graph);
	for (unsigned i = 0; i < survey->count; i++) {
		order[i] = i;
		eligible += !survey->nodes[i].is_edge;
	}
	qsort_r(order, survey->count, sizeof(*order), compare_claims, (void *)survey->nodes);
	eligible = eligible ?: survey->count;

	unsigned candidates = share_of(share, eligible, eligible);
	double spacing = diameter_of(&election) / candidates;

	/* Past the candidates, a router is chosen only if it can reach none that is. */
	for (unsigned i = 0; i < survey->count; i++)
		choose_if_apart(&election, order[i], i < candidates ? spacing : INFINITY);
	for (unsigned i = 0; i < survey->count; i++)
		designated[i] = nearest_chosen(&election, i);
	igraph_matrix_destroy(&election.hops);
}

#include "cache/schemes/parts/nearby_search.h"

#include "cache/schemes/parts/cache_flag.h"

/* This router, and then those within reach, the nearest first. Returns how many. */
static unsigned find_nearby(const struct view *view, unsigned hops, uint16_t nearby[MAX_VISITED])
{
	unsigned count = 1;
	unsigned next = 0;

	nearby[0] = view->self;
	while (hops-- > 0) {
		for (unsigned end = count; next < end; next++) {
			const struct chart_node *node = view_chart(view, nearby[next]);

			for (unsigned i = 0; i < node->neighbour_count && count < MAX_VISITED; i++)
				if (view_cooperates(view, node->neighbours[i].node) &&
				    !nodes_have(nearby, count, node->neighbours[i].node))
					nearby[count++] = node->neighbours[i].node;
		}
	}
	return count;
}

void nearby_search(struct station *station, const struct visit *visit, unsigned hops)
{
	const struct view *view = station->view;
	uint16_t visited[2 * MAX_VISITED];
	uint16_t nearby[MAX_VISITED];
	unsigned before = note_nodes(visit->notes, NOTE_VISITED_NODES, view->chart->count, visited,
	                             MAX_VISITED);
	unsigned count = before;

	if (visit->is_alone)
		return;
	/* The set is subtracted before it is added to, as in the example of section 3.3.2. */
	for (unsigned i = 0, found = find_nearby(view, hops, nearby); i < found; i++) {
		if (nodes_have(visited, before, nearby[i]))
			continue;
		visited[count++] = nearby[i];
		if (nearby[i] != view->self && nearby[i] != view_path(view, visit->origin)->next)
			station_add_node(station, nearby[i]);
	}
	unsigned forgotten = count > MAX_VISITED ? count - MAX_VISITED : 0;

	note_put_nodes(&station->act.notes, NOTE_VISITED_NODES, visited + forgotten,
	               count - forgotten);
}

/* The search has just shown that no neighbour holds it, but the one from which it comes. */
bool nearby_admits(struct station *station, const struct visit *visit, bool would_evict)
{
	bool admits = visit->is_first || station_has_room(station, visit) ||
	              (would_evict && !cache_flag_is_up(visit));

	if (admits)
		cache_flag_raise(station);
	return admits;
}

#include "control/peers/views.h"

#include <stdlib.h>

#include "control/peers/peers.h"

#define REST_NS (10 * NS_PER_MS)

void views_outdate(struct peers *peers)
{
	peers->views.due_ns = peers->views.rest_until_ns;
}

static void free_view(void *atlas, void *object)
{
	struct view *view = object;

	atlas_release_paths(atlas, view->paths);
	free(view);
}

static void publish(struct peers *peers, const struct view *view)
{
	struct forwarder *forwarder = &peers->node->forwarder;
	const struct view *old = forwarder->view;

	RCU_PUBLISH(forwarder->view, view);
	if (old != &lone_view)
		rcu_defer(&forwarder->rcu, free_view, peers->atlas, (void *)old);
}

void views_withdraw(struct peers *peers)
{
	publish(peers, &lone_view);
}

static const struct paths *hold_live_paths(struct peers *peers)
{
	bool *is_up = heap_zeroed(peers->atlas->network->link_count);

	liveness_links(peers, is_up);

	const struct paths *paths = atlas_hold_paths(peers->atlas, is_up);

	free(is_up);
	return paths;
}

static void find_ways(const struct peers *peers, const struct view *view, struct view_node *nodes)
{
	const struct chart_node *self = view_chart(view, view->self);

	for (unsigned i = 0; i < self->neighbour_count; i++)
		nodes[self->neighbours[i].node].link_face = peers->link_faces[i];
	for (unsigned node = 0; node < view->chart->count; node++) {
		const struct path *path = view_path(view, node);

		nodes[node].face = path->next == NO_NODE ? 0 : nodes[path->next].link_face;
		nodes[node].cooperates =
			path->delay_us != UNREACHABLE && liveness_is_alike(peers, node);
	}
}

static void elect(const struct view *view, uint16_t *leaders)
{
	for (unsigned i = 0; i < view->chart->community_count; i++)
		leaders[i] = NO_NODE;
	for (unsigned node = 0; node < view->chart->count; node++) {
		uint16_t *leader = &leaders[view_chart(view, node)->community];

		if (view->nodes[node].cooperates &&
		    (*leader == NO_NODE ||
		     view_chart(view, node)->rank < view_chart(view, *leader)->rank))
			*leader = (uint16_t)node;
	}
}

static struct view *make_view(struct peers *peers, uint32_t *verdict)
{
	const struct chart *chart = &peers->atlas->chart;
	struct view *view = heap_zeroed(sizeof(*view) + chart->count * sizeof(struct view_node) +
	                                (chart->count + chart->community_count) * sizeof(uint16_t));
	struct view_node *nodes = (struct view_node *)(view + 1);
	uint16_t *members = (uint16_t *)(nodes + chart->count);
	uint16_t *leaders = members + chart->count;
	uint64_t digest = 0;

	*view = (struct view){.chart = chart,
	                      .paths = hold_live_paths(peers),
	                      .nodes = nodes,
	                      .origins = &peers->routes.origins,
	                      .members = members,
	                      .leaders = leaders,
	                      .self = peers->self};
	find_ways(peers, view, nodes);
	elect(view, leaders);
	view->leader = leaders[view_chart(view, view->self)->community];
	for (unsigned node = 0; node < chart->count; node++) {
		if (view_is_member(view, node)) {
			members[view->member_count++] = (uint16_t)node;
			digest = mix64(digest + node + 1);
		}
	}
	*verdict = (uint32_t)digest;
	view->is_agreed = view->leader == view->self || peers->liveness.is_steady ||
	                  peers->liveness.statements[view->leader].verdict == *verdict;
	return view;
}

bool views_tick(struct peers *peers)
{
	uint32_t verdict;

	if (peers->node->now_ns < peers->views.due_ns)
		return false;
	publish(peers, make_view(peers, &verdict));
	liveness_set_verdict(peers, verdict);
	peers->views = (struct views){NEVER_NS, peers->node->now_ns + REST_NS};
	return true;
}

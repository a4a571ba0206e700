#include "control/peers/routes.h"

#include <stdlib.h>

#include "control/peers/peers.h"
#include "dataplane/kept.h"

/* Beyond the time that news takes to cross the network and come back. */
#define SETTLE_NS (100 * NS_PER_MS)

struct served_prefix {
	struct name name;
	const struct origin *origin;
	uint32_t origin_face;
	/* These are kept in the first of those that have the same name. */
	const struct served_prefix *chosen;
	uint32_t face, old_face;
	uint64_t cost;
};

static int compare_prefixes(const void *left, const void *right)
{
	const struct served_prefix *a = left;
	const struct served_prefix *b = right;
	int order = name_compare(a->name, b->name);

	return order ? order : (a->origin > b->origin) - (a->origin < b->origin);
}

bool routes_init(struct peers *peers, const uint32_t *faces, struct error *error)
{
	const struct network *network = peers->atlas->network;
	struct forwarder *forwarder = &peers->node->forwarder;
	struct routes *routes = &peers->routes;
	size_t count = 0;

	for (size_t i = 0; i < network->origin_count; i++)
		count += network->origins[i].prefix_count;
	*routes = (struct routes){.prefixes = heap_zeroed(count * sizeof(*routes->prefixes)),
	                          .charted = atlas_hold_paths(peers->atlas, NULL),
	                          .settle_ns = NEVER_NS};
	for (size_t i = 0; i < network->origin_count; i++)
		for (size_t j = 0; j < network->origins[i].prefix_count; j++)
			routes->prefixes[routes->prefix_count++] =
				(struct served_prefix){.name = network->origins[i].prefixes[j],
			                               .origin = &network->origins[i],
			                               .origin_face = faces[i]};
	qsort(routes->prefixes, count, sizeof(*routes->prefixes), compare_prefixes);
	/* Every entry may be replaced at once, while workers still read the old. */
	return fib_init(&routes->origins, 2 * count + 1, &forwarder->key, &forwarder->rcu) ||
	       fail(error, "not enough memory for the network's %zu prefixes", count);
}

void routes_free(struct peers *peers)
{
	fib_free(&peers->routes.origins);
	atlas_release_paths(peers->atlas, peers->routes.charted);
	free(peers->routes.prefixes);
}

/* Delay, then hops, as for paths. Each hop then brings an Interest strictly nearer. */
static uint64_t distance_to(const struct paths *paths, unsigned self, const struct origin *origin)
{
	const struct path *path = path_between(paths, self, origin->router);

	return path->delay_us == UNREACHABLE
	               ? UINT64_MAX
	               : ((uint64_t)path->delay_us + origin->delay_us) << 16 | path->hops;
}

static const struct served_prefix *nearest(const struct paths *paths, unsigned self,
                                           const struct served_prefix *first,
                                           const struct served_prefix *end)
{
	const struct served_prefix *best = NULL;
	uint64_t least = UINT64_MAX;

	for (const struct served_prefix *each = first; each < end; each++) {
		if (distance_to(paths, self, each->origin) < least) {
			least = distance_to(paths, self, each->origin);
			best = each;
		}
	}
	return best;
}

static bool put_route(struct node *node, struct name prefix, uint32_t face, uint64_t cost,
                      struct error *error)
{
	const struct route_terms terms = {faces_get(&node->faces, face), ORIGIN_NETWORK, cost,
	                                  NEVER_NS, ROUTE_CHILD_INHERIT};

	return !terms.face || rib_add(&node->rib, prefix, &terms, error);
}

static void drop_old_route(struct node *node, struct served_prefix *prefix)
{
	const struct face_record *face = faces_get(&node->faces, prefix->old_face);
	struct route *route =
		face ? rib_find(&node->rib, prefix->name, face, ORIGIN_NETWORK) : NULL;

	if (route && prefix->old_face != prefix->face)
		rib_remove(&node->rib, route);
	prefix->old_face = 0;
}

/* Workers know a route that is moving by a second number after its origin's router. */
static void publish_origin(struct routes *routes, const struct served_prefix *prefix)
{
	const uint32_t numbers[] = {prefix->chosen->origin->router, prefix->old_face};

	fib_set(&routes->origins, prefix->name, numbers, prefix->old_face ? 2 : 1);
}

static bool route_prefix(struct peers *peers, struct served_prefix *prefix,
                         const struct served_prefix *end, struct error *error)
{
	const struct view *view = peers_view(peers);
	const struct paths *paths =
		nearest(view->paths, view->self, prefix, end) ? view->paths : peers->routes.charted;
	const struct served_prefix *best = nearest(paths, view->self, prefix, end);

	if (!best)
		return true;
	const uint32_t router = best->origin->router;
	uint32_t face =
		router == view->self
			? best->origin_face
			: view->nodes[path_between(paths, view->self, router)->next].link_face;
	uint64_t cost = ((distance_to(paths, view->self, best->origin) >> 16) + 999) / 1000;

	if (best == prefix->chosen && face == prefix->face && cost == prefix->cost)
		return true;
	if (prefix->chosen && face != prefix->face) {
		uint32_t old_face = prefix->face;

		prefix->face = face;
		drop_old_route(peers->node, prefix);
		prefix->old_face = old_face;
		peers->routes.settle_ns =
			peers->node->now_ns + SETTLE_NS + 2 * NS_PER_US * view->paths->longest_us;
	}
	prefix->chosen = best;
	prefix->face = face;
	prefix->cost = cost;
	publish_origin(&peers->routes, prefix);
	return put_route(peers->node, prefix->name, face, cost, error) &&
	       put_route(peers->node, prefix->name, prefix->old_face, cost + 1, error);
}

bool routes_follow_view(struct peers *peers, struct error *error)
{
	struct served_prefix *end = peers->routes.prefixes + peers->routes.prefix_count;
	bool has_room = true;

	for (struct served_prefix *first = peers->routes.prefixes, *next; first < end;
	     first = next) {
		for (next = first + 1; next < end && name_compare(first->name, next->name) == 0;)
			next++;
		has_room &= route_prefix(peers, first, next, error);
	}
	return has_room;
}

uint64_t routes_tick(struct peers *peers)
{
	struct routes *routes = &peers->routes;

	if (routes->pass.is_waiting)
		return peers->node->now_ns + NS_PER_MS;
	if (peers->node->now_ns < routes->settle_ns)
		return routes->settle_ns;
	for (size_t i = 0; i < routes->prefix_count; i++) {
		if (routes->prefixes[i].old_face) {
			drop_old_route(peers->node, &routes->prefixes[i]);
			publish_origin(routes, &routes->prefixes[i]);
		}
	}
	pit_pass_start(peers->node, &routes->pass, kept_reroute);
	routes->settle_ns = NEVER_NS;
	return NEVER_NS;
}

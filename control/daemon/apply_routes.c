/* The file's routes. Only what differs is touched. */
#include <stdlib.h>

#include "control/daemon/apply.h"

/* What became of one of the configuration's routes. */
struct route_change {
	struct route *route;       /* NULL until it is in the RIB. */
	struct route_terms before; /* Its face is NULL if the route is new. */
};

static bool add_route(struct application *application, size_t index, struct error *error)
{
	const struct config *config = application->config;
	const struct config_route *wanted = &config->routes[index];
	const struct route_terms terms = {application->faces[wanted->face - config->faces],
	                                  ORIGIN_STATIC, wanted->cost, NEVER_NS,
	                                  ROUTE_CHILD_INHERIT};
	struct rib *rib = &application->daemon->node->rib;
	struct route_change *change = &application->routes[index];
	struct route *old = rib_find(rib, wanted->prefix, terms.face, ORIGIN_STATIC);

	if (old) {
		*change = (struct route_change){old, old->terms};
		if (old->terms.cost == terms.cost && old->terms.flags == terms.flags &&
		    old->terms.expiry_ns == NEVER_NS)
			return true;
	}
	if (!rib_add(rib, wanted->prefix, &terms, error))
		return false;
	change->route = rib_find(rib, wanted->prefix, terms.face, ORIGIN_STATIC);
	application->changes.routes.added += !old;
	application->changes.routes.changed += old != NULL;
	return true;
}

static bool prepare(struct application *application, struct error *error)
{
	const struct config *config = application->config;

	application->routes = heap_zeroed(config->route_count * sizeof(*application->routes));
	for (size_t i = 0; i < config->route_count; i++) {
		size_t index = config->route_order[i];

		if (!add_route(application, index, error))
			return daemon_blame(application->daemon, config->routes[index].line,
			                    "routes", error);
	}
	return true;
}

static int compare_changes(const void *left, const void *right)
{
	uintptr_t first = (uintptr_t)((const struct route_change *)left)->route;
	uintptr_t second = (uintptr_t)((const struct route_change *)right)->route;

	return (first > second) - (first < second);
}

static void commit(struct application *application)
{
	const struct config *before = application->before;
	struct rib *rib = &application->daemon->node->rib;
	size_t count = application->config->route_count;

	if (before->route_count > 0)
		qsort(application->routes, count, sizeof(*application->routes), compare_changes);
	for (size_t i = 0; i < before->route_count; i++) {
		const struct config_route *old = &before->routes[before->route_order[i]];
		const struct route_change key = {
			.route = rib_find(rib, old->prefix,
		                          application->faces_before[old->face - before->faces],
		                          ORIGIN_STATIC)};

		if (key.route &&
		    !bsearch(&key, application->routes, count, sizeof(key), compare_changes)) {
			rib_remove(rib, key.route);
			application->changes.routes.removed++;
		}
	}
}

static void undo(struct application *application)
{
	struct rib *rib = &application->daemon->node->rib;
	struct error ignored;

	for (size_t i = application->config->route_count; i-- > 0;) {
		const struct route_change *change = &application->routes[i];

		if (change->before.face)
			rib_add(rib, application->config->routes[i].prefix, &change->before,
			        &ignored);
		else if (change->route)
			rib_remove(rib, change->route);
	}
}

const struct apply_step step_routes = {prepare, commit, undo};

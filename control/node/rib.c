#include "control/node/rib.h"

#include <stdlib.h>

/* Half of what the FIB allows a prefix on average. */
#define BYTES_PER_WEIGHT 256

struct route_timer {
	RB_ENTRY(route_timer) order;
	struct route *route;
};

_Static_assert(sizeof(struct rib_entry) == 112, "an entry fills one of jemalloc's sizes");
_Static_assert(offsetof(struct rib_entry, order.rbe_color) ==
                       offsetof(struct rib_entry, inner.colour),
               "the tree keeps off the rest of the route");

static int compare_entries(const struct rib_entry *left, const struct rib_entry *right)
{
	return name_compare(left->prefix, right->prefix);
}

static int compare_numbers(uint64_t left, uint64_t right)
{
	return (left > right) - (left < right);
}

static int compare_timers(const struct route_timer *left, const struct route_timer *right)
{
	int order = compare_numbers(left->route->terms.expiry_ns, right->route->terms.expiry_ns);

	return order ? order : compare_numbers((uintptr_t)left->route, (uintptr_t)right->route);
}

/* NOLINTBEGIN: the library's own code. */
RB_GENERATE_INTERNAL(route_timers, route_timer, order, compare_timers, __rte_unused static)
RB_GENERATE_INTERNAL(rib_entries, rib_entry, order, compare_entries, __rte_unused static)
/* NOLINTEND */

void rib_init(struct rib *rib, struct fib *fib, size_t limit)
{
	*rib = (struct rib){.fib = fib, .limit = limit};
}

static struct rib_entry *find_entry(struct rib *rib, struct name prefix)
{
	struct rib_entry wanted = {.prefix = prefix};

	return RB_FIND(rib_entries, &rib->entries, &wanted);
}

struct rib_entry *rib_seek(struct rib *rib, struct name from)
{
	struct rib_entry wanted = {.prefix = from};

	return RB_NFIND(rib_entries, &rib->entries, &wanted);
}

struct rib_entry *rib_next(struct rib_entry *entry)
{
	return RB_NEXT(rib_entries, NULL, entry);
}

static struct route *find_route(const struct rib_entry *entry, const struct face_record *face,
                                uint64_t origin)
{
	struct route *route = entry ? entry->routes : NULL;

	while (route && (route->terms.face != face || route->terms.origin != origin))
		route = route->next;
	return route;
}

struct route *rib_find(struct rib *rib, struct name prefix, const struct face_record *face,
                       uint64_t origin)
{
	return find_route(find_entry(rib, prefix), face, origin);
}

bool rib_entry_is_direct(const struct rib_entry *entry)
{
	const struct route *route = entry->routes;

	while (route && route->terms.origin == ORIGIN_DIRECT)
		route = route->next;
	return !route;
}

/*
 * Adds an entry's routes that have the `required` flags, for faces that no longer prefix has given
 * already. Returns whether the entry captures.
 */
static bool gather_hops(const struct rib_entry *entry, uint8_t required, struct next_hop *hops,
                        size_t *count)
{
	size_t from_longer = *count;
	bool captures = false;

	for (const struct route *route = entry->routes; route; route = route->next) {
		struct next_hop hop = {route->terms.face->face->id, entry->inner.depth,
		                       route->terms.cost};
		size_t at = 0;

		captures |= (route->terms.flags & ROUTE_CAPTURE) != 0;
		if ((route->terms.flags & required) != required)
			continue;
		while (at < *count && hops[at].face != hop.face)
			at++;
		if (at == *count && at < FIB_MAX_HOPS)
			hops[(*count)++] = hop;
		else if (at >= from_longer && at < *count && hop.cost < hops[at].cost)
			hops[at] = hop;
	}
	/* On the entry's own prefix, a direct route's cost overrides its face's other routes'. */
	for (const struct route *route = entry->routes; route && !required; route = route->next)
		for (size_t at = 0; route->terms.origin == ORIGIN_DIRECT && at < *count; at++)
			if (hops[at].face == route->terms.face->face->id)
				hops[at].cost = route->terms.cost;
	return captures;
}

static int compare_hops(const void *left_hop, const void *right_hop)
{
	const struct next_hop *left = left_hop;
	const struct next_hop *right = right_hop;
	int order = compare_numbers(left->cost, right->cost);

	order = order ? order : compare_numbers(right->depth, left->depth);
	return order ? order : compare_numbers(left->face, right->face);
}

size_t rib_next_hops(struct rib *rib, const struct rib_entry *entry,
                     struct next_hop hops[FIB_MAX_HOPS])
{
	size_t count = 0;
	bool captured = gather_hops(entry, 0, hops, &count) || rib_entry_is_direct(entry);

	for (unsigned depth = entry->inner.depth; !captured && depth-- > 0;) {
		const struct rib_entry *ancestor =
			rib->entries_at_depth[depth]
				? find_entry(rib, name_prefix(entry->prefix, depth))
				: NULL;

		captured = ancestor && gather_hops(ancestor, ROUTE_CHILD_INHERIT, hops, &count);
	}
	qsort(hops, count, sizeof(*hops), compare_hops);
	return count;
}

static void move_prefix(struct rib_entry *entry, const uint8_t *bytes, bool is_owned)
{
	if (entry->inner.owns_prefix)
		free((void *)entry->prefix.bytes);
	entry->prefix.bytes = bytes;
	entry->inner.owns_prefix = is_owned;
}

/* For an entry that the FIB does not have. */
static void copy_prefix(struct rib_entry *entry)
{
	uint8_t *copy = heap_zeroed(entry->prefix.size + TLV_SLACK);

	if (entry->prefix.size > 0)
		memcpy(copy, entry->prefix.bytes, entry->prefix.size);
	move_prefix(entry, copy, true);
}

static bool publish(struct rib *rib, struct rib_entry *entry)
{
	struct next_hop hops[FIB_MAX_HOPS];
	uint32_t faces[FIB_MAX_HOPS];
	size_t count = rib_next_hops(rib, entry, hops);

	for (size_t i = 0; i < count; i++)
		faces[i] = hops[i].face;

	const struct fib_entry *published = fib_set(rib->fib, entry->prefix, faces, count);

	if (published)
		move_prefix(entry, fib_entry_name(published).bytes, false);
	return published != NULL;
}

/* If the FIB has no room for an entry's new hops, it is better without the old ones. */
static void publish_or_withdraw(struct rib *rib, struct rib_entry *entry)
{
	if (entry->routes && publish(rib, entry))
		return;
	copy_prefix(entry);
	fib_erase(rib->fib, entry->prefix);
}

static void publish_descendants(struct rib *rib, struct rib_entry *entry)
{
	for (struct rib_entry *below = rib_next(entry);
	     below && name_starts_with(below->prefix, entry->prefix); below = rib_next(below))
		publish_or_withdraw(rib, below);
}

static struct rib_entry *add_entry(struct rib *rib, struct name prefix)
{
	struct rib_entry *entry = heap_zeroed(sizeof(*entry));

	entry->prefix = prefix;
	entry->inner.depth = (uint8_t)name_depth(prefix);

	struct rib_entry *existing = RB_INSERT(rib_entries, &rib->entries, entry);

	if (existing) {
		free(entry);
		return existing;
	}
	copy_prefix(entry);
	rib->entries_at_depth[entry->inner.depth]++;
	return entry;
}

static void drop_entry_if_empty(struct rib *rib, struct rib_entry *entry)
{
	if (entry->routes)
		return;
	rib->entries_at_depth[entry->inner.depth]--;
	RB_REMOVE(rib_entries, &rib->entries, entry);
	move_prefix(entry, NULL, false);
	free(entry);
}

static void clear_timer(struct rib *rib, struct route *route)
{
	if (route->terms.expiry_ns == NEVER_NS)
		return;
	struct route_timer wanted = {.route = route};
	struct route_timer *timer = RB_FIND(route_timers, &rib->timers, &wanted);

	RB_REMOVE(route_timers, &rib->timers, timer);
	free(timer);
}

static void set_terms(struct rib *rib, struct route *route, const struct route_terms *terms)
{
	clear_timer(rib, route);
	route->terms = *terms;
	if (terms->expiry_ns == NEVER_NS)
		return;
	struct route_timer *timer = heap_zeroed(sizeof(*timer));

	timer->route = route;
	RB_INSERT(route_timers, &rib->timers, timer);
}

static void weigh(struct rib *rib, const struct route *route, int sign)
{
	size_t change = sign * (1 + route->entry->prefix.size / (size_t)BYTES_PER_WEIGHT);

	rib->weight += change;
	if (route->terms.face->sender)
		route->terms.face->sender->route_weight += change;
}

bool rib_has_share(const struct rib *rib, const struct sender *sender)
{
	return share_has_room(sender->route_weight, rib->weight, rib->limit);
}

static struct route *link_route(struct rib *rib, struct rib_entry *entry, struct face_record *face)
{
	struct route *route = entry->inner.terms.face ? heap_zeroed(sizeof(*route)) : &entry->inner;
	struct route **link = &entry->routes;

	while (*link)
		link = &(*link)->next;
	*link = route;
	route->terms = (struct route_terms){.face = face, .expiry_ns = NEVER_NS};
	route->next = NULL;
	route->entry = entry;
	LIST_INSERT_HEAD(&face->routes, route, of_face);
	face->route_count++;
	rib->route_count++;
	weigh(rib, route, 1);
	return route;
}

static void unlink_route(struct rib *rib, struct route *route)
{
	struct route **link = &route->entry->routes;

	while (*link != route)
		link = &(*link)->next;
	*link = route->next;
	LIST_REMOVE(route, of_face);
	route->terms.face->route_count--;
	weigh(rib, route, -1);
	clear_timer(rib, route);
	route->terms.face = NULL;
	if (route != &route->entry->inner)
		free(route);
	rib->route_count--;
}

bool rib_add(struct rib *rib, struct name prefix, const struct route_terms *terms,
             struct error *error)
{
	if (name_depth(prefix) > NAME_MAX_PREFIX_DEPTH)
		return fail(error, "a route's prefix has at most %d components",
		            NAME_MAX_PREFIX_DEPTH);

	struct rib_entry *entry = add_entry(rib, prefix);
	struct route *old = find_route(entry, terms->face, terms->origin);
	struct route *route = old ? old : link_route(rib, entry, terms->face);
	struct route_terms before = route->terms;

	set_terms(rib, route, terms);
	/* A refresh moves only the expiry. */
	if (old && before.cost == terms->cost && before.flags == terms->flags)
		return true;
	if (rib->route_count <= rib->limit && publish(rib, entry)) {
		rib->additions++;
		if (before.flags | terms->flags)
			publish_descendants(rib, entry);
		return true;
	}
	if (old)
		set_terms(rib, route, &before);
	else
		unlink_route(rib, route);
	drop_entry_if_empty(rib, entry);
	return fail(error, "the routing table is full; raise limits.routes");
}

void rib_remove(struct rib *rib, struct route *route)
{
	struct rib_entry *entry = route->entry;
	bool reaches_below = route->terms.flags != 0;

	unlink_route(rib, route);
	publish_or_withdraw(rib, entry);
	if (reaches_below)
		publish_descendants(rib, entry);
	drop_entry_if_empty(rib, entry);
}

void rib_remove_face(struct rib *rib, struct face_record *face)
{
	struct route *route;
	struct route *next;

	LIST_FOREACH_SAFE(route, &face->routes, of_face, next)
		rib_remove(rib, route);
}

uint64_t rib_tick(struct rib *rib, uint64_t now_ns)
{
	for (struct route_timer *first; (first = RB_MIN(route_timers, &rib->timers));) {
		if (first->route->terms.expiry_ns > now_ns)
			return first->route->terms.expiry_ns;
		rib_remove(rib, first->route);
	}
	return NEVER_NS;
}

void rib_free(struct rib *rib)
{
	for (struct rib_entry *entry = RB_MIN(rib_entries, &rib->entries), *next; entry;
	     entry = next) {
		next = rib_next(entry);
		for (struct route *route = entry->routes, *after; route; route = after) {
			after = route->next;
			unlink_route(rib, route);
		}
		drop_entry_if_empty(rib, entry);
	}
}

/*
 * The rib and fib modules. The FIB follows from the RIB alone, so a next hop that is added directly
 * is a route of ORIGIN_DIRECT, which the rib module does not show.
 */
#include "control/nfd/verbs.h"

/* Beyond this, a route is as good as permanent, and its expiry would overflow. */
#define LONGEST_EXPIRATION_MS (UINT64_C(100) * 365 * 86400 * 1000)
/* For each connection. Its sender has a share too. */
#define UNPRIVILEGED_ROUTES 4096

/* Anyone may route a prefix to themselves, except management's own. Responds if not. */
static bool is_allowed(const struct order *order)
{
	if (order_face_id(order) != order->from->face->id && !order->from->privileged)
		respond(order, STATUS_FORBIDDEN, "authorization rejected", NULL);
	else if (name_starts_with(order->parameters.bytes[PARAMETER_NAME], management_prefix()))
		respond(order, STATUS_FORBIDDEN, "/localhost/nfd is reserved for management", NULL);
	else
		return true;
	return false;
}

/* A response repeats the command, so defaults are filled in where they stand. */
static uint64_t fill_in(struct order *order, enum parameter which, uint64_t otherwise)
{
	parameter_set(&order->parameters, which,
	              parameter_or(&order->parameters, which, otherwise));
	return order->parameters.numbers[which];
}

static struct face_record *fill_in_face(struct order *order)
{
	parameter_set(&order->parameters, PARAMETER_FACE_ID, order_face_id(order));
	return faces_get(&order->node->faces, order_face_id(order));
}

/* Responds if it is not. */
static bool is_for_commands(const struct order *order, uint64_t origin)
{
	if (origin == ORIGIN_NETWORK && order->node->peers)
		respond(order, STATUS_FORBIDDEN, "the network file makes the routes of this origin",
		        NULL);
	return origin != ORIGIN_NETWORK || !order->node->peers;
}

/* Why there is no room for a route that the face asks for itself, or NULL if there is. */
static const char *excess(struct rib *rib, struct name prefix, const struct route_terms *terms)
{
	const struct face_record *face = terms->face;

	if (rib_find(rib, prefix, face, terms->origin))
		return NULL;
	if (face->route_count >= UNPRIVILEGED_ROUTES)
		return "without privilege, a face may have " RTE_STR(UNPRIVILEGED_ROUTES) " routes";
	if (face->sender && !rib_has_share(rib, face->sender))
		return "this user has its share of limits.routes";
	return NULL;
}

static void add_route(struct order *order, uint64_t origin, uint64_t flags)
{
	struct node *node = order->node;
	struct name prefix = order->parameters.bytes[PARAMETER_NAME];
	uint64_t lifetime_ms =
		parameter_or(&order->parameters, PARAMETER_EXPIRATION_PERIOD, UINT64_MAX);
	struct route_terms terms = {
		.origin = origin,
		.expiry_ns = lifetime_ms > LONGEST_EXPIRATION_MS
	                             ? NEVER_NS
	                             : node->now_ns + lifetime_ms * NS_PER_MS,
		.flags = flags & (ROUTE_CHILD_INHERIT | ROUTE_CAPTURE),
	};
	struct error error;

	terms.face = fill_in_face(order);
	terms.cost = fill_in(order, PARAMETER_COST, 0);
	if (!is_allowed(order) || !is_for_commands(order, origin))
		return;
	if (name_depth(prefix) > NAME_MAX_PREFIX_DEPTH)
		respond(order, STATUS_NAME_TOO_LONG, "a route's prefix has at most 32 components",
		        NULL);
	else if (!terms.face)
		respond(order, STATUS_NO_FACE, "Face not found", NULL);
	else if (!order->from->privileged && excess(&node->rib, prefix, &terms))
		respond(order, STATUS_NO_ROOM, excess(&node->rib, prefix, &terms), NULL);
	else if (!rib_add(&node->rib, prefix, &terms, &error))
		respond(order, STATUS_NO_ROOM, error.text, NULL);
	else
		respond(order, STATUS_OK, "Success", &order->parameters);
}

static void remove_route(struct order *order, uint64_t origin)
{
	struct rib *rib = &order->node->rib;

	if (!is_allowed(order) || !is_for_commands(order, origin))
		return;
	struct route *route =
		rib_find(rib, order->parameters.bytes[PARAMETER_NAME], fill_in_face(order), origin);

	if (route)
		rib_remove(rib, route);
	respond(order, STATUS_OK, "Success", &order->parameters);
}

void rib_register(struct order *order)
{
	uint64_t origin = fill_in(order, PARAMETER_ORIGIN, ORIGIN_APP);

	add_route(order, origin, fill_in(order, PARAMETER_FLAGS, ROUTE_CHILD_INHERIT));
}

void rib_unregister(struct order *order)
{
	remove_route(order, fill_in(order, PARAMETER_ORIGIN, ORIGIN_APP));
}

void fib_add_nexthop(struct order *order)
{
	add_route(order, ORIGIN_DIRECT, 0);
}

void fib_remove_nexthop(struct order *order)
{
	remove_route(order, ORIGIN_DIRECT);
}

static void write_route(struct tlv_writer *out, const struct route_terms *terms, uint64_t now_ns)
{
	size_t start = out->size;

	tlv_write_integer(out, NFD_FACE_ID, terms->face->face->id);
	tlv_write_integer(out, NFD_ORIGIN, terms->origin);
	tlv_write_integer(out, NFD_COST, terms->cost);
	tlv_write_integer(out, NFD_FLAGS, terms->flags);
	if (terms->expiry_ns != NEVER_NS)
		tlv_write_integer(out, NFD_EXPIRATION_PERIOD,
		                  (RTE_MAX(terms->expiry_ns, now_ns) - now_ns) / NS_PER_MS);
	tlv_wrap(out, start, NFD_ROUTE);
}

bool rib_list(struct node *node, const struct tlv *query __rte_unused, struct tlv_writer *out)
{
	for (struct rib_entry *entry = rib_seek(&node->rib, (struct name){0}); entry;
	     entry = rib_next(entry)) {
		size_t start = out->size;

		if (rib_entry_is_direct(entry))
			continue;
		tlv_write(out, TLV_NAME, entry->prefix.bytes, entry->prefix.size);
		for (const struct route *route = entry->routes; route; route = route->next)
			if (route->terms.origin != ORIGIN_DIRECT)
				write_route(out, &route->terms, node->now_ns);
		tlv_wrap(out, start, NFD_ENTRY);
	}
	return true;
}

bool fib_list(struct node *node, const struct tlv *query __rte_unused, struct tlv_writer *out)
{
	struct next_hop hops[FIB_MAX_HOPS];

	for (struct rib_entry *entry = rib_seek(&node->rib, (struct name){0}); entry;
	     entry = rib_next(entry)) {
		size_t count = rib_next_hops(&node->rib, entry, hops);
		size_t start = out->size;

		tlv_write(out, TLV_NAME, entry->prefix.bytes, entry->prefix.size);
		for (size_t i = 0; i < count; i++) {
			size_t record = out->size;

			tlv_write_integer(out, NFD_FACE_ID, hops[i].face);
			tlv_write_integer(out, NFD_COST, hops[i].cost);
			tlv_wrap(out, record, NFD_ROUTE);
		}
		tlv_wrap(out, start, NFD_ENTRY);
	}
	return true;
}

/* The rib module: prefix registration. */
#include "control/nfd/verbs.h"

/* Beyond this, a route is as good as permanent, and its expiry would overflow. */
#define LONGEST_EXPIRATION_MS (UINT64_C(100) * 365 * 86400 * 1000)

/* The face that an order is about: the sender's own, unless it names another. */
static uint64_t subject_id(const struct order *order)
{
	uint64_t id = parameter_or(&order->parameters, PARAMETER_FACE_ID, 0);

	return id ? id : order->from->face->id;
}

/* Anyone may route a prefix to themselves, except management's own. Responds if not. */
static bool is_allowed(const struct order *order)
{
	if (subject_id(order) != order->from->face->id && !order->from->privileged)
		respond(order, STATUS_FORBIDDEN, "authorization rejected", NULL);
	else if (name_starts_with(order->parameters.bytes[PARAMETER_NAME], management_prefix()))
		respond(order, STATUS_FORBIDDEN, "/localhost/nfd is reserved for management", NULL);
	else
		return true;
	return false;
}

/* A response repeats the command, with its defaults filled in. */
static struct parameters echo(const struct order *order)
{
	struct parameters body = order->parameters;

	parameter_set(&body, PARAMETER_FACE_ID, subject_id(order));
	parameter_set(&body, PARAMETER_ORIGIN, parameter_or(&body, PARAMETER_ORIGIN, ORIGIN_APP));
	return body;
}

void rib_register(struct order *order)
{
	struct node *node = order->node;
	struct parameters body = echo(order);
	struct name prefix = body.bytes[PARAMETER_NAME];
	uint64_t lifetime_ms = parameter_or(&body, PARAMETER_EXPIRATION_PERIOD, UINT64_MAX);
	struct error error;

	parameter_set(&body, PARAMETER_COST, parameter_or(&body, PARAMETER_COST, 0));
	parameter_set(&body, PARAMETER_FLAGS,
	              parameter_or(&body, PARAMETER_FLAGS, ROUTE_CHILD_INHERIT));

	const struct route_terms terms = {
		.face = faces_get(&node->faces, subject_id(order)),
		.origin = body.numbers[PARAMETER_ORIGIN],
		.cost = body.numbers[PARAMETER_COST],
		.expiry_ns = lifetime_ms > LONGEST_EXPIRATION_MS
	                             ? NEVER_NS
	                             : node->now_ns + lifetime_ms * NS_PER_MS,
		.flags = body.numbers[PARAMETER_FLAGS] & (ROUTE_CHILD_INHERIT | ROUTE_CAPTURE),
	};

	if (!is_allowed(order))
		return;
	if (name_depth(prefix) > NAME_MAX_PREFIX_DEPTH)
		respond(order, STATUS_NAME_TOO_LONG, "a route's prefix has at most 32 components",
		        NULL);
	else if (!terms.face)
		respond(order, STATUS_NO_FACE, "Face not found", NULL);
	else if (!rib_add(&node->rib, prefix, &terms, &error))
		respond(order, STATUS_NO_ROOM, error.text, NULL);
	else
		respond(order, STATUS_OK, "Success", &body);
}

void rib_unregister(struct order *order)
{
	struct node *node = order->node;
	struct parameters body = echo(order);

	if (!is_allowed(order))
		return;
	struct route *route = rib_find(&node->rib, body.bytes[PARAMETER_NAME],
	                               faces_get(&node->faces, subject_id(order)),
	                               body.numbers[PARAMETER_ORIGIN]);

	if (route)
		rib_remove(&node->rib, route);
	respond(order, STATUS_OK, "Success", &body);
}

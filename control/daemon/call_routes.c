/* The route commands. */
#include "control/config/sections.h"
#include "control/daemon/calls.h"
#include "control/text/quote.h"

/* How many routes one page may pass over, when a filter leaves most of them out. */
#define PAGE_VISITS 20000

/* NFD's words and numbers. */
static const struct {
	const char *word;
	uint64_t number;
} origins[] = {
	{"app", ORIGIN_APP},
	{"autoreg", 64},
	{"client", 65},
	{"autoconf", 66},
	{"nlsr", 128},
	{"prefixann", 129},
	{"network", ORIGIN_NETWORK},
	{"static", ORIGIN_STATIC},
	{"fib", ORIGIN_DIRECT},
};

static bool read_origin(const struct call *call, uint64_t *origin, struct error *error)
{
	const char *text = call_text(call, "origin");
	size_t index = 0;

	if (!text || (*text >= '0' && *text <= '9'))
		return call_count(call, "origin", 0, UINT16_MAX, origin, error);
	if (!call_word(call, "origin", WORDS(origins), &index, error))
		return false;
	*origin = origins[index].number;
	return true;
}

static json_t *origin_json(uint64_t origin)
{
	for (size_t i = 0; i < RTE_DIM(origins); i++)
		if (origins[i].number == origin)
			return json_string(origins[i].word);
	return json_sprintf("%" PRIu64, origin);
}

static json_t *route_json(const struct node *node, const struct route *route)
{
	const struct route_terms *terms = &route->terms;
	uint64_t left_ns = terms->expiry_ns > node->now_ns ? terms->expiry_ns - node->now_ns : 0;
	json_t *flags = json_array();

	if (terms->flags & ROUTE_CHILD_INHERIT)
		json_array_append_new(flags, json_string("child-inherit"));
	if (terms->flags & ROUTE_CAPTURE)
		json_array_append_new(flags, json_string("capture"));
	return json_pack("{s:o, s:I, s:s?, s:o, s:o, s:o, s:o}", "prefix",
	                 json_name(route->entry->prefix), "face", (json_int_t)terms->face->face->id,
	                 "face_name", terms->face->name, "cost", json_count(terms->cost), "origin",
	                 origin_json(terms->origin), "flags", flags, "expires_s",
	                 terms->expiry_ns == NEVER_NS ? json_null()
	                                              : json_real((double)left_ns / NS_PER_SECOND));
}

/* Which routes a command is about. */
struct filter {
	struct name prefix;
	struct face_record *face; /* NULL for any. */
	bool has_origin;
	uint64_t origin;
	size_t visits; /* The routes that it has been shown. */
};

static bool read_filter(struct call *call, struct filter *filter, struct error *error)
{
	*filter = (struct filter){.has_origin = call_text(call, "origin") != NULL,
	                          .origin = ORIGIN_STATIC};
	return call_name(call, "prefix", &filter->prefix, error) &&
	       call_face(call, "face", &filter->face, error) &&
	       read_origin(call, &filter->origin, error);
}

static bool passes(const struct filter *filter, const struct route *route)
{
	return route->terms.face->face->id != FACE_MANAGEMENT &&
	       (!filter->face || route->terms.face == filter->face) &&
	       (!filter->has_origin || route->terms.origin == filter->origin);
}

/* A page ends between prefixes, where no change can move its end, unless one prefix overfills it.
 */
static void add_entry(struct page *page, const struct node *node, struct filter *filter,
                      const struct rib_entry *entry, uint64_t skip)
{
	size_t index = 0;

	for (const struct route *route = entry->routes; route; route = route->next, index++) {
		if (index < skip)
			continue;
		size_t times = index == 0 ? 1 : 2;

		if (page_is_full(page, times) || filter->visits++ >= times * PAGE_VISITS) {
			page->next = json_pack("{s:o, s:o}", "from", json_name(entry->prefix),
			                       "skip", json_sprintf("%zu", index));
			return;
		}
		if (passes(filter, route))
			page_add(page, route_json(node, route), entry->prefix.size);
	}
}

bool call_route_list(struct call *call, struct error *error)
{
	struct node *node = daemon_node(call->daemon);
	struct filter filter;
	uint64_t skip = 0;

	if (!read_filter(call, &filter, error))
		return false;
	struct name from = filter.prefix;

	if (!call_name(call, "from", &from, error) ||
	    !call_count(call, "skip", 0, UINT64_MAX, &skip, error))
		return false;
	struct page page = page_start();

	for (struct rib_entry *entry = rib_seek(&node->rib, from);
	     entry && !page.next && name_starts_with(entry->prefix, filter.prefix);
	     entry = rib_next(entry))
		add_entry(&page, node, &filter, entry,
		          name_compare(entry->prefix, from) == 0 ? skip : 0);
	return page_send(&page, call);
}

static bool read_route(struct call *call, struct filter *filter, struct error *error)
{
	return call_required(call, "prefix", error) && call_required(call, "face", error) &&
	       read_filter(call, filter, error) &&
	       (config_check_prefix(filter->prefix, error) || fail_at(error, "prefix")) &&
	       (filter->origin != ORIGIN_NETWORK ||
	        fail(error, "origin: the network file makes these routes; change it there, or add "
	                    "a cheaper route of another origin"));
}

bool call_route_add(struct call *call, struct error *error)
{
	struct node *node = daemon_node(call->daemon);
	uint64_t cost = 0;
	uint64_t lifetime_ns = 0;
	struct filter wanted;

	if (!read_route(call, &wanted, error) ||
	    !call_count(call, "cost", 0, UINT64_MAX, &cost, error) ||
	    !call_seconds(call, "expires", &lifetime_ns, error))
		return false;

	if (wanted.origin == ORIGIN_DIRECT)
		return fail(error,
		            "origin: fib is for next hops from NFD's fib commands; choose another");

	const struct route_terms terms = {
		.face = wanted.face,
		.origin = wanted.origin,
		.cost = cost,
		.expiry_ns = lifetime_ns ? node->now_ns + lifetime_ns : NEVER_NS,
		.flags = (call_text(call, "no-inherit") ? 0 : ROUTE_CHILD_INHERIT) |
	                 (call_text(call, "capture") ? ROUTE_CAPTURE : 0)};
	bool is_new = !rib_find(&node->rib, wanted.prefix, wanted.face, wanted.origin);

	if (!rib_add(&node->rib, wanted.prefix, &terms, error))
		return false;
	json_t *result =
		route_json(node, rib_find(&node->rib, wanted.prefix, wanted.face, wanted.origin));

	json_object_set_new(result, "created", json_boolean(is_new));
	call_succeed(call, result);
	return true;
}

static bool refuse_removal(struct call *call, struct filter *wanted, struct error *error)
{
	const struct rib_entry *entry = rib_seek(&call->daemon->node->rib, wanted->prefix);
	const struct route *other =
		entry && name_compare(entry->prefix, wanted->prefix) == 0 ? entry->routes : NULL;

	while (other && other->terms.face != wanted->face)
		other = other->next;
	if (other && other->terms.origin == ORIGIN_NETWORK)
		return fail(error, "the network file makes that route; change it there");
	if (!other)
		return fail(error, "%s has no route to face %u; see `larder route list`",
		            QUOTE(call_text(call, "prefix")), wanted->face->face->id);
	json_t *origin = origin_json(other->terms.origin);

	error_format(error, "that route has another origin; to remove it, give --origin %s",
	             json_string_value(origin));
	json_decref(origin);
	return false;
}

bool call_route_remove(struct call *call, struct error *error)
{
	struct node *node = daemon_node(call->daemon);
	struct filter wanted;

	if (!read_route(call, &wanted, error))
		return false;
	struct route *route = rib_find(&node->rib, wanted.prefix, wanted.face, wanted.origin);

	if (!route)
		return refuse_removal(call, &wanted, error);
	json_t *result = route_json(node, route);

	rib_remove(&node->rib, route);
	call_succeed(call, result);
	return true;
}

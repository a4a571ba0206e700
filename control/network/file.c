/* The network file, which docs/network-file.md describes. */
#include <math.h>
#include <stdlib.h>

#include "control/config/sections.h"
#include "control/network/network.h"
#include "control/network/order.h"
#include "control/text/file.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define LINK_DELAY_US 1000

/* An item that is being read, and the network that it is for. */
struct draft {
	struct network *network;
	struct router *router;
	struct network_link link;
	struct origin *origin;
	size_t prefix_count; /* Of all origins so far. */
};

static bool check_length(struct value list, size_t most, struct error *error)
{
	size_t length = value_length(list);

	return length <= most || value_fail(list, error, "%s items are more than the limit of %s",
	                                    COUNT_TEXT(length), COUNT_TEXT(most));
}

static bool read_delay(struct value value, uint32_t *delay_us, struct error *error)
{
	double delay_ms;

	if (!value_real(value, 0, NETWORK_MAX_DELAY_US / 1000.0, &delay_ms, error))
		return false;
	*delay_us = lround(delay_ms * 1000);
	return true;
}

static bool read_peer_address(struct value value, struct network_address *address,
                              struct error *error)
{
	const struct address *at = &address->at;

	if (!config_read_address(value, &address->at, error))
		return false;
	if (at->transport != TRANSPORT_UDP && at->transport != TRANSPORT_ETHER)
		return value_fail(value, error, "a node's address is udp:// or ether://");
	if (address_is_any(at) || address_is_multicast(at))
		return value_fail(value, error, "the address is %s; give the node's own",
		                  address_is_any(at) ? "unspecified" : "multicast");
	address->is_set = true;
	return true;
}

static bool find_node(struct value value, const struct network *network, uint16_t *node,
                      struct error *error)
{
	const char *name;

	if (!value_text(value, &name, error))
		return false;
	*node = network_find(network, name);
	return *node != NO_NODE ||
	       words_refuse(WORDS_OF(network->routers, network->router_count), name, error) ||
	       value_blame(value, error);
}

static bool read_node_name(struct value value, void *object, struct error *error)
{
	struct draft *draft = object;
	const char *name;

	if (!value_text(value, &name, error))
		return false;
	draft->router = network_add_router(draft->network, name, error);
	if (!draft->router)
		return value_blame(value, error);
	draft->router->consumers = 1;
	return true;
}

static bool read_node_address(struct value value, void *object, struct error *error)
{
	const struct draft *draft = object;
	struct router *router = draft->router;

	if (!read_peer_address(value, &router->address, error))
		return false;
	for (const struct router *other = draft->network->routers; other < router; other++)
		if (other->address.is_set && address_equal(&other->address.at, &router->address.at))
			return value_fail(value, error,
			                  "%s on line %u has it too; give each node its own",
			                  QUOTE(other->name), other->line);
	return true;
}

static bool read_node_consumers(struct value value, void *object, struct error *error)
{
	uint64_t count;

	if (!value_count(value, 0, NETWORK_MAX_CONSUMERS, &count, error))
		return false;
	((struct draft *)object)->router->consumers = count;
	return true;
}

static const struct field node_fields[] = {
	{"name", .read = read_node_name, .required = true},
	{"address", .read = read_node_address},
	{"consumers", .read = read_node_consumers},
};

static int compare_names(const void *left, const void *right)
{
	return strcmp(((const struct router *)left)->name, ((const struct router *)right)->name);
}

static bool read_nodes(struct value list, void *object, struct error *error)
{
	struct network *network = object;
	struct draft draft = {.network = network};

	if (!check_length(list, MAX_NODES, error))
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		if (!FIELDS_READ(items.item, node_fields, &draft, error))
			return false;
		draft.router->line = value_line(items.item);
	}
	if (network->router_count == 0)
		return value_fail(list, error, "a network needs at least one node");
	/* Finishing now puts the names in order, for links and origins to find. */
	return list_check_unique(list, network->routers, sizeof(*network->routers), compare_names,
	                         "name", error) &&
	       network_finish(network, error);
}

static bool read_link_ends(struct value list, void *object, struct error *error)
{
	struct draft *draft = object;

	if (value_length(list) != 2)
		return value_fail(list, error, "expected two nodes, as in [a, b]");
	return find_node(value_item(list, 0), draft->network, &draft->link.ends[0], error) &&
	       find_node(value_item(list, 1), draft->network, &draft->link.ends[1], error);
}

static bool read_link_delay(struct value value, void *object, struct error *error)
{
	return read_delay(value, &((struct draft *)object)->link.delay_us, error);
}

static bool read_link_addresses(struct value list, void *object, struct error *error)
{
	struct network_address *addresses = ((struct draft *)object)->link.addresses;

	if (value_length(list) != 2)
		return value_fail(list, error, "expected two addresses, in the order of `between`");
	return read_peer_address(value_item(list, 0), &addresses[0], error) &&
	       read_peer_address(value_item(list, 1), &addresses[1], error) &&
	       (!address_equal(&addresses[0].at, &addresses[1].at) ||
	        value_fail(list, error, "they are the same; give each end its own"));
}

static const struct field link_fields[] = {
	{"between", .read = read_link_ends, .required = true},
	{"delay_ms", .read = read_link_delay},
	{"addresses", .read = read_link_addresses},
};

static int family_of(const struct address *address)
{
	return address->transport == TRANSPORT_ETHER ? AF_PACKET : address->any.sa_family;
}

static bool check_link(struct value map, const struct draft *draft, struct error *error)
{
	struct network_address ends[2];
	char texts[2][ADDRESS_TEXT_SIZE];

	for (unsigned end = 0; end < 2; end++)
		ends[end] = draft->link.addresses[end].is_set
		                    ? draft->link.addresses[end]
		                    : draft->network->routers[draft->link.ends[end]].address;
	if (!ends[0].is_set || !ends[1].is_set || family_of(&ends[0].at) == family_of(&ends[1].at))
		return true;
	return value_fail(map, error, "%s cannot reach %s; give the link `addresses` of one kind",
	                  address_format(&ends[0].at, texts[0]),
	                  address_format(&ends[1].at, texts[1]));
}

static bool read_links(struct value list, void *object, struct error *error)
{
	struct draft draft = {.network = object};

	if (!check_length(list, NETWORK_MAX_LINKS, error))
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		draft.link = (struct network_link){.delay_us = LINK_DELAY_US,
		                                   .line = value_line(items.item)};
		if (!FIELDS_READ(items.item, link_fields, &draft, error) ||
		    !check_link(items.item, &draft, error))
			return false;
		struct network_link *link =
			network_add_link(draft.network, draft.link.ends[0], draft.link.ends[1],
		                         draft.link.delay_us, error);

		if (!link)
			return value_blame(items.item, error);
		*link = draft.link;
	}
	return true;
}

static bool read_origin_node(struct value value, void *object, struct error *error)
{
	struct draft *draft = object;
	uint16_t node;

	if (!find_node(value, draft->network, &node, error))
		return false;
	draft->origin = network_add_origin(draft->network, node, error);
	return draft->origin || value_blame(value, error);
}

static bool read_origin_prefix(struct value value, struct origin *origin, struct error *error)
{
	struct name prefix;

	if (!config_read_prefix(value, &prefix, error))
		return false;
	enum name_scope scope =
		name_scope(&(struct hashed_name){.bytes = prefix.bytes, .size = prefix.size});

	origin_add_prefix(origin, prefix);
	free((void *)prefix.bytes);
	return scope == SCOPE_GLOBAL ||
	       value_fail(value, error,
	                  "names under /%s do not cross a network; choose another prefix",
	                  scope == SCOPE_LOCALHOST ? "localhost" : "localhop");
}

static bool read_origin_prefixes(struct value list, void *object, struct error *error)
{
	struct draft *draft = object;
	size_t count = value_length(list);

	if (count == 0)
		return value_fail(list, error, "an origin needs at least one, such as /video");
	draft->prefix_count += count;
	if (draft->prefix_count > NETWORK_MAX_PREFIXES)
		return value_fail(list, error, "all origins together have at most %s",
		                  COUNT_TEXT(NETWORK_MAX_PREFIXES));
	for (struct items items = value_items(list); items_next(&items);)
		if (!read_origin_prefix(items.item, draft->origin, error))
			return false;
	return list_check_unique(list, draft->origin->prefixes, sizeof(struct name),
	                         name_compare_items, "prefix", error);
}

static bool read_origin_remote(struct value value, void *object, struct error *error)
{
	struct network_address *remote = &((struct draft *)object)->origin->remote;

	remote->is_set = true;
	return config_read_address(value, &remote->at, error) &&
	       (config_check_remote(&remote->at, error) || value_blame(value, error));
}

static bool read_origin_delay(struct value value, void *object, struct error *error)
{
	return read_delay(value, &((struct draft *)object)->origin->delay_us, error);
}

static const struct field origin_fields[] = {
	{"node", .read = read_origin_node, .required = true},
	{"prefixes", .read = read_origin_prefixes, .required = true},
	{"remote", .read = read_origin_remote},
	{"delay_ms", .read = read_origin_delay},
};

static bool read_origins(struct value list, void *object, struct error *error)
{
	struct draft draft = {.network = object};

	if (!check_length(list, NETWORK_MAX_ORIGINS, error))
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		if (!FIELDS_READ(items.item, origin_fields, &draft, error))
			return false;
		draft.origin->line = value_line(items.item);
	}
	return true;
}

static bool read_key_file(struct value value, void *object, struct error *error)
{
	struct network *network = object;
	const char *path;

	if (!value_text(value, &path, error))
		return false;
	network->key_path = text_path_beside(network->path, path);
	network->key_line = value_line(value);
	return true;
}

static const struct field sections[] = {
	{"key_file", .read = read_key_file},
	{"heartbeat_ms", AS_COUNT(struct network, heartbeat_ms, 10, 60000)},
	{"missed_heartbeats", AS_COUNT(struct network, missed_heartbeats, 2, 100)},
	{"nodes", .read = read_nodes, .required = true},
	{"links", .read = read_links},
	{"origins", .read = read_origins},
};

bool network_load(struct network *network, const char *path, struct error *error)
{
	struct document document;

	*network = (struct network){.path = heap_text(path)};
	bool valid = document_load(&document, path, error) &&
	             FIELDS_READ(document_root(&document), sections, network, error) &&
	             network_finish(network, error);

	document_free(&document);
	if (!valid)
		network_free(network);
	return valid;
}

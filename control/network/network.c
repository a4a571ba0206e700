#include "control/network/network.h"

#include <stdlib.h>

#include "control/network/order.h"
#include "control/text/file.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define fail_on_line(network, line, error, ...) \
	(error_format(error, __VA_ARGS__),      \
	 (network)->path && text_blame((network)->path, line, error))

/* An array's room is the power of two at or above its count. */
static void *with_room(void *items, size_t count, size_t item_size)
{
	return count & (count - 1) ? items : heap_resize(items, RTE_MAX(2 * count, 1U) * item_size);
}

static bool check_count(size_t count, size_t most, const char *what, struct error *error)
{
	return count <= most || fail(error, "a network has at most %s %s", COUNT_TEXT(most), what);
}

static bool check_router(const struct network *network, unsigned router, struct error *error)
{
	return router < network->router_count || fail(error, "there is no router %u", router);
}

struct router *network_add_router(struct network *network, const char *name, struct error *error)
{
	size_t count = network->router_count;

	if (!check_count(count + 1, MAX_NODES, "routers", error))
		return NULL;
	if (!*name || strlen(name) > NETWORK_MAX_NAME) {
		error_format(error, "a router's name has 1 to %d bytes, unlike %s",
		             NETWORK_MAX_NAME, QUOTE(name));
		return NULL;
	}
	network->routers = with_room(network->routers, count, sizeof(*network->routers));
	network->routers[count] = (struct router){.name = heap_text(name)};
	return &network->routers[network->router_count++];
}

struct network_link *network_add_link(struct network *network, unsigned from, unsigned to,
                                      uint32_t delay_us, struct error *error)
{
	size_t count = network->link_count;

	if (!check_count(count + 1, NETWORK_MAX_LINKS, "links", error) ||
	    !check_router(network, from, error) || !check_router(network, to, error))
		return NULL;
	if (delay_us > NETWORK_MAX_DELAY_US) {
		error_format(error, "a link's delay is at most %d ms", NETWORK_MAX_DELAY_US / 1000);
		return NULL;
	}
	network->links = with_room(network->links, count, sizeof(*network->links));
	network->links[count] = (struct network_link){.ends = {from, to}, .delay_us = delay_us};
	return &network->links[network->link_count++];
}

struct origin *network_add_origin(struct network *network, unsigned router, struct error *error)
{
	size_t count = network->origin_count;

	if (!check_count(count + 1, NETWORK_MAX_ORIGINS, "origins", error) ||
	    !check_router(network, router, error))
		return NULL;
	network->origins = with_room(network->origins, count, sizeof(*network->origins));
	network->origins[count] = (struct origin){.router = router};
	return &network->origins[network->origin_count++];
}

void origin_add_prefix(struct origin *origin, struct name prefix)
{
	uint8_t *bytes = heap_zeroed(prefix.size + TLV_SLACK);

	if (prefix.size > 0)
		memcpy(bytes, prefix.bytes, prefix.size);
	origin->prefixes = with_room(origin->prefixes, origin->prefix_count, sizeof(prefix));
	origin->prefixes[origin->prefix_count++] = (struct name){bytes, prefix.size};
}

static int compare_routers(const void *left, const void *right, void *routers)
{
	const struct router *first = (struct router *)routers + *(const uint16_t *)left;
	const struct router *second = (struct router *)routers + *(const uint16_t *)right;

	return strcmp(first->name, second->name) ?: COMPARE(first, second);
}

static int compare_links(const void *left, const void *right)
{
	const struct network_link *first = left;
	const struct network_link *second = right;

	return COMPARE(first->ends[0], second->ends[0])    ?:
	       COMPARE(first->ends[1], second->ends[1]) ?: COMPARE(first->line, second->line);
}

static int compare_origins(const void *left, const void *right)
{
	const struct origin *first = left;
	const struct origin *second = right;
	int order = COMPARE(first->router, second->router);

	for (size_t i = 0; !order && i < first->prefix_count && i < second->prefix_count; i++)
		order = name_compare(first->prefixes[i], second->prefixes[i]);
	order = order ?: COMPARE(first->prefix_count, second->prefix_count);
	order = order ?: COMPARE(first->delay_us, second->delay_us);
	return order ?: COMPARE(first->line, second->line);
}

static void renumber_link(struct network_link *link, const uint16_t *numbers)
{
	struct network_link old = *link;
	bool turns = numbers[old.ends[0]] > numbers[old.ends[1]];

	for (unsigned end = 0; end < 2; end++) {
		link->ends[end] = numbers[old.ends[end ^ turns]];
		link->addresses[end] = old.addresses[end ^ turns];
	}
}

static void sort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *))
{
	if (count > 0)
		qsort(items, count, size, compare);
}

static void put_in_order(struct network *network)
{
	size_t count = network->router_count;
	struct router *old = heap_zeroed(count * sizeof(*old));
	uint16_t order[MAX_NODES];
	uint16_t numbers[MAX_NODES] = {0};

	for (size_t i = 0; i < count; i++) {
		old[i] = network->routers[i];
		order[i] = i;
	}
	qsort_r(order, count, sizeof(*order), compare_routers, old);
	for (size_t i = 0; i < count; i++) {
		network->routers[i] = old[order[i]];
		numbers[order[i]] = i;
	}
	free(old);
	for (size_t i = 0; i < network->link_count; i++)
		renumber_link(&network->links[i], numbers);
	for (size_t i = 0; i < network->origin_count; i++) {
		struct origin *origin = &network->origins[i];

		origin->router = numbers[origin->router];
		sort(origin->prefixes, origin->prefix_count, sizeof(struct name),
		     name_compare_items);
	}
	sort(network->links, network->link_count, sizeof(*network->links), compare_links);
	sort(network->origins, network->origin_count, sizeof(*network->origins), compare_origins);
}

static bool check_routers(const struct network *network, struct error *error)
{
	for (size_t i = 0; i < network->router_count; i++) {
		const struct router *router = &network->routers[i];

		if (i > 0 && strcmp(router->name, router[-1].name) == 0)
			return fail_on_line(network, router->line, error,
			                    "two routers are called %s; rename one",
			                    QUOTE(router->name));
		if (router->consumers > NETWORK_MAX_CONSUMERS)
			return fail_on_line(network, router->line, error,
			                    "%s has more than the limit of %d consumers",
			                    QUOTE(router->name), NETWORK_MAX_CONSUMERS);
	}
	return true;
}

static bool check_links(const struct network *network, struct error *error)
{
	unsigned degrees[MAX_NODES] = {0};

	for (size_t i = 0; i < network->link_count; i++) {
		const struct network_link *link = &network->links[i];
		const char *names[] = {network->routers[link->ends[0]].name,
		                       network->routers[link->ends[1]].name};

		if (link->ends[0] == link->ends[1])
			return fail_on_line(network, link->line, error,
			                    "a link joins %s to itself; name two routers",
			                    QUOTE(names[0]));
		if (i > 0 && memcmp(link->ends, link[-1].ends, sizeof(link->ends)) == 0)
			return fail_on_line(network, link->line, error,
			                    "%s and %s are linked twice; keep one link",
			                    QUOTE(names[0]), QUOTE(names[1]));
		for (unsigned end = 0; end < 2; end++)
			if (++degrees[link->ends[end]] > MAX_NEIGHBOURS)
				return fail_on_line(network, link->line, error,
				                    "%s has more than the limit of %d links",
				                    QUOTE(names[end]), MAX_NEIGHBOURS);
	}
	return true;
}

static bool check_origins(const struct network *network, struct error *error)
{
	size_t prefixes = 0;

	for (size_t i = 0; i < network->origin_count; i++) {
		const struct origin *origin = &network->origins[i];

		prefixes += origin->prefix_count;
		if (prefixes > NETWORK_MAX_PREFIXES)
			return fail_on_line(network, origin->line, error,
			                    "a network has at most %s prefixes",
			                    COUNT_TEXT(NETWORK_MAX_PREFIXES));
		if (origin->delay_us > NETWORK_MAX_DELAY_US)
			return fail_on_line(network, origin->line, error,
			                    "an origin's delay is at most %d ms",
			                    NETWORK_MAX_DELAY_US / 1000);
	}
	return true;
}

static void digest_add_bytes(uint64_t *digest, const void *bytes, size_t size)
{
	digest_add(digest, size);
	for (size_t i = 0; i < size; i++)
		digest_add(digest, ((const uint8_t *)bytes)[i]);
}

static uint64_t digest_of(const struct network *network)
{
	uint64_t digest = 0;

	digest_add(&digest, network->heartbeat_ms);
	digest_add(&digest, network->missed_heartbeats);
	digest_add(&digest, network->router_count);
	for (size_t i = 0; i < network->router_count; i++) {
		const struct router *router = &network->routers[i];

		digest_add_bytes(&digest, router->name, strlen(router->name));
		digest_add(&digest, router->consumers);
	}
	digest_add(&digest, network->link_count);
	for (size_t i = 0; i < network->link_count; i++) {
		digest_add(&digest, network->links[i].ends[0]);
		digest_add(&digest, network->links[i].ends[1]);
		digest_add(&digest, network->links[i].delay_us);
	}
	for (size_t i = 0; i < network->origin_count; i++) {
		const struct origin *origin = &network->origins[i];

		digest_add(&digest, origin->router);
		digest_add(&digest, origin->delay_us);
		digest_add(&digest, origin->prefix_count);
		for (size_t j = 0; j < origin->prefix_count; j++)
			digest_add_bytes(&digest, origin->prefixes[j].bytes,
			                 origin->prefixes[j].size);
	}
	return digest;
}

bool network_finish(struct network *network, struct error *error)
{
	if (network->router_count == 0)
		return fail_on_line(network, 0, error, "a network needs at least one router");
	put_in_order(network);
	if (!check_routers(network, error) || !check_links(network, error) ||
	    !check_origins(network, error))
		return false;
	network->heartbeat_ms = network->heartbeat_ms ?: NETWORK_HEARTBEAT_MS;
	network->missed_heartbeats = network->missed_heartbeats ?: NETWORK_MISSED_HEARTBEATS;
	network->digest = digest_of(network);
	return true;
}

void network_free(struct network *network)
{
	for (size_t i = 0; i < network->router_count; i++)
		free(network->routers[i].name);
	for (size_t i = 0; i < network->origin_count; i++) {
		for (size_t j = 0; j < network->origins[i].prefix_count; j++)
			free((void *)network->origins[i].prefixes[j].bytes);
		free(network->origins[i].prefixes);
	}
	free(network->routers);
	free(network->links);
	free(network->origins);
	free(network->path);
	free(network->key_path);
	*network = (struct network){0};
}

static int compare_with_router(const void *name, const void *router)
{
	return strcmp(name, ((const struct router *)router)->name);
}

unsigned network_find(const struct network *network, const char *name)
{
	const struct router *found = bsearch(name, network->routers, network->router_count,
	                                     sizeof(*found), compare_with_router);

	return found ? found - network->routers : NO_NODE;
}

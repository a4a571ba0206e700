#include "tests/fuzz/networks.h"

#include "control/network/atlas.h"
#include "control/text/quote.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/check.h"

/* The paths of a larger map would take most of the fuzzer's time. */
#define MOST_SURVEYED 16

void assert_route_prefix(struct name prefix)
{
	assert_true(name_is_valid(prefix));
	assert_in_range(name_depth(prefix), 0, NAME_MAX_PREFIX_DEPTH);
	assert_uri_reads_back(prefix);
}

void assert_network_is_sound(const struct network *network)
{
	uint32_t last_ends = 0;

	assert_in_range(network->router_count, 1, MAX_NODES);
	for (size_t i = 0; i < network->router_count; i++) {
		const char *name = network->routers[i].name;

		assert_in_range(strlen(name), 1, NETWORK_MAX_NAME);
		assert_false(text_has_control(name));
		assert_int_equal(network_find(network, name), i);
	}
	for (size_t i = 0; i < network->link_count; i++) {
		const struct network_link *link = &network->links[i];
		uint32_t ends = (uint32_t)link->ends[0] << 16 | link->ends[1];

		assert_true(link->ends[0] < link->ends[1] && link->ends[1] < network->router_count);
		assert_true(ends > last_ends);
		assert_in_range(link->delay_us, 0, NETWORK_MAX_DELAY_US);
		last_ends = ends;
	}
	for (size_t i = 0; i < network->origin_count; i++) {
		const struct origin *origin = &network->origins[i];

		assert_true(origin->router < network->router_count && origin->prefix_count > 0);
		assert_in_range(origin->delay_us, 0, NETWORK_MAX_DELAY_US);
		for (size_t each = 0; each < origin->prefix_count; each++)
			assert_route_prefix(origin->prefixes[each]);
	}
}

void assert_topology_is_sound(const struct topology *topology)
{
	const struct network *network = &topology->network;
	size_t consumers = 0;

	assert_network_is_sound(network);
	for (size_t i = 0; i < network->router_count; i++)
		consumers += network->routers[i].consumers;
	assert_true(consumers > 0 && network->origin_count > 0);
	if (network->router_count > MOST_SURVEYED)
		return;
	struct atlas *atlas = atlas_create(network, (struct grouping){GROUP_BY_BETWEENNESS, 0.2});
	const struct paths *paths = atlas_hold_paths(atlas, NULL);

	for (size_t i = 0; i < network->router_count; i++)
		assert_int_not_equal(path_between(paths, 0, i)->delay_us, UNREACHABLE);
	atlas_release_paths(atlas, paths);
	atlas_destroy(atlas);
}

/* Expected values come from the papers' examples, and from plainer ways to the same result. */
#include <stdio.h>
#include <stdlib.h>

#include "control/network/atlas.h"
#include "control/network/graph.h"
#include "lookup/base/random.h"

#undef fail
#include "tests/support/check.h"

static struct network network;
static struct atlas *atlas;
static struct error error;

static int clear(void **state __rte_unused)
{
	atlas_destroy(atlas);
	atlas = NULL;
	network_free(&network);
	return 0;
}

static void add_router(unsigned consumers)
{
	char name[24];

	assert_true(snprintf(name, sizeof(name), "%04zu", network.router_count) > 0);
	struct router *router = network_add_router(&network, name, &error);

	assert_non_null(router);
	router->consumers = consumers;
}

/*
 * Routers are a, b, c and so on, each with a digit's consumers. "ab2 bc0" is two links, each with a
 * digit's milliseconds.
 */
static void draw(const char *consumers, const char *links)
{
	clear(NULL);
	for (; *consumers; consumers++)
		add_router(*consumers - '0');
	for (size_t i = 0; i < strlen(links); i += 4)
		assert_non_null(network_add_link(&network, links[i] - 'a', links[i + 1] - 'a',
		                                 (links[i + 2] - '0') * 1000, &error));
}

/* Delays are few and often 0, so ties abound. Unless it `is_joined`, it is mostly in pieces. */
static void draw_at_random(uint64_t seed, unsigned count, bool is_joined)
{
	struct random random = {seed};

	clear(NULL);
	for (unsigned i = 0; i < count; i++) {
		add_router(random_next(&random) % 5);
		if (random_next(&random) % 8 == 0)
			assert_non_null(network_add_origin(&network, i, &error));
		for (unsigned other = 0; other < i; other++)
			if (random_next(&random) % count < 2 || (is_joined && other == i / 2))
				assert_non_null(network_add_link(&network, i, other,
				                                 random_next(&random) % 4 * 1000,
				                                 &error));
	}
}

static const struct chart_node *chart(enum grouping_kind kind, double share)
{
	atlas_destroy(atlas);
	assert_true(network_finish(&network, &error));
	atlas = atlas_create(&network, (struct grouping){kind, share});
	return atlas->chart.nodes;
}

/* "ba|c" is two communities, in the first of which b leads. */
static void assert_groups(enum grouping_kind kind, double share, const char *expected)
{
	const struct chart_node *nodes = chart(kind, share);
	char text[64] = "";
	size_t size = 0;

	for (unsigned community = 0; community < atlas->chart.community_count; community++) {
		size_t start = size;

		for (unsigned i = 0; i < atlas->chart.count; i++) {
			if (nodes[i].community == community) {
				text[start + nodes[i].rank] = (char)('a' + i);
				size++;
			}
		}
		text[size++] = community + 1 < atlas->chart.community_count ? '|' : '\0';
	}
	assert_string_equal(text, expected);
}

static void assert_path(const struct paths *paths, const char *ends, struct path expected)
{
	assert_memory_equal(path_between(paths, ends[0] - 'a', ends[1] - 'a'), &expected,
	                    sizeof(expected));
}

static void paths_go_by_delay_then_hops_then_the_lower_next_hop(void **state __rte_unused)
{
	draw("11111", "ab1 ac1 ad3 bd1 cd1 be3 ae4");
	chart(GROUP_WHOLE, 0);
	const struct paths *paths = atlas_hold_paths(atlas, NULL);

	assert_path(paths, "ad", (struct path){2000, .next = 1, .hops = 2});
	assert_path(paths, "ae", (struct path){4000, .next = 4, .hops = 1});
	assert_path(paths, "aa", (struct path){0, .next = NO_NODE});
	assert_int_equal(paths->longest_us, 5000);
	atlas_release_paths(atlas, paths);
}

static void equal_flags_share_a_table_until_its_last_release(void **state __rte_unused)
{
	draw("111", "ab1 bc2");
	chart(GROUP_WHOLE, 0);
	const struct paths *whole = atlas_hold_paths(atlas, NULL);
	const struct paths *cut = atlas_hold_paths(atlas, (bool[]){true, false});

	assert_ptr_equal(atlas_hold_paths(atlas, (bool[]){true, true}), whole);
	assert_ptr_equal(atlas_hold_paths(atlas, (bool[]){true, false}), cut);
	atlas_release_paths(atlas, cut);
	atlas_release_paths(atlas, whole);
	assert_path(cut, "ac", (struct path){UNREACHABLE, .next = NO_NODE});
	assert_true(cut->longest_us == 1000 && whole->longest_us == 3000);
	atlas_release_paths(atlas, cut);
	atlas_release_paths(atlas, whole);
}

/* Bellman's equation. Each hop leaves one fewer, so there is no loop. */
static struct path best_by_neighbours(const struct paths *paths, const bool *is_up, unsigned from,
                                      unsigned to)
{
	const struct chart_node *node = &atlas->chart.nodes[from];
	struct path best = {from == to ? 0 : UNREACHABLE, .next = NO_NODE};

	for (unsigned i = 0; i < node->neighbour_count; i++) {
		struct neighbour_link next = node->neighbours[i];
		struct path path = *path_between(paths, next.node, to);

		assert_true(i == 0 || node->neighbours[i - 1].node < next.node);
		if (!is_up[next.link] || path.delay_us == UNREACHABLE)
			continue;
		path = (struct path){path.delay_us + network.links[next.link].delay_us, next.node,
		                     path.hops + 1};
		if (path.delay_us < best.delay_us ||
		    (path.delay_us == best.delay_us && path.hops < best.hops))
			best = path;
	}
	return best;
}

static void paths_have_no_loop_on_links_without_delay(void **state __rte_unused)
{
	bool is_up[30 * 30];

	for (unsigned seed = 0; seed < 20; seed++) {
		draw_at_random(seed, 30, seed % 2);
		chart(GROUP_WHOLE, 0);
		for (size_t i = 0; i < RTE_DIM(is_up); i++)
			is_up[i] = (i + seed) % 7;
		const struct paths *paths = atlas_hold_paths(atlas, is_up);

		for (unsigned pair = 0; pair < 30 * 30; pair++) {
			struct path best = best_by_neighbours(paths, is_up, pair / 30, pair % 30);

			assert_memory_equal(&paths->all[pair], &best, sizeof(best));
		}
		atlas_release_paths(atlas, paths);
	}
}

/* Five routers, three users and a server, as the text about BEP's figure 1 has them. */
static void betweenness_is_that_of_beps_example(void **state __rte_unused)
{
	draw("00111", "ab1 bc1 bd1 ae1");
	assert_non_null(network_add_origin(&network, 0, &error));
	const struct chart_node *nodes = chart(GROUP_WHOLE, 0);

	assert_float_equal(nodes[0].betweenness, 0.61, 0.005);
	assert_float_equal(nodes[1].betweenness, 0.71, 0.005);
	assert_float_equal(nodes[2].betweenness, 0.25, 0.005);
	assert_true(nodes[2].betweenness == nodes[4].betweenness);
	assert_true(nodes[0].degree == 3 && !nodes[0].is_edge && nodes[2].is_edge);
}

static void betweenness_is_that_of_the_graph_with_its_leaves(void **state __rte_unused)
{
	for (unsigned seed = 0; seed < 20; seed++) {
		struct graph graph;
		igraph_vector_t found;

		draw_at_random(seed, 25, seed % 2);
		const struct chart_node *nodes = chart(GROUP_WHOLE, 0);

		graph_init(&graph, &network, NULL, NULL);
		for (unsigned i = 0; i < 25; i++) {
			for (unsigned j = nodes[i].neighbour_count; j < nodes[i].degree; j++) {
				igraph_add_vertices(&graph.shape, 1, NULL);
				igraph_add_edge(&graph.shape, i, igraph_vcount(&graph.shape) - 1);
			}
		}
		double count = (double)igraph_vcount(&graph.shape);

		igraph_vector_init(&found, 0);
		igraph_betweenness(&graph.shape, &found, igraph_vss_all(), false, NULL);
		igraph_vector_scale(&found, 2 / (count - 1) / (count - 2));
		for (unsigned i = 0; i < 25; i++)
			assert_float_equal(nodes[i].betweenness, VECTOR(found)[i], 1e-6);
		igraph_vector_destroy(&found);
		graph_free(&graph);
	}
}

static void routers_that_stand_alike_tie_exactly(void **state __rte_unused)
{
	/* A torus of 7 by 7, in which paths split into many fractions. */
	for (unsigned i = 0; i < 49; i++)
		add_router(1);
	for (unsigned i = 0; i < 49; i++) {
		assert_non_null(
			network_add_link(&network, i, i / 7 * 7 + (i + 1) % 7, 1000, &error));
		assert_non_null(network_add_link(&network, i, (i + 7) % 49, 1000, &error));
	}
	const struct chart_node *nodes = chart(GROUP_BY_BETWEENNESS, 0);

	for (unsigned i = 0; i < 49; i++) {
		assert_true(nodes[i].betweenness == nodes[0].betweenness);
		assert_int_equal(nodes[i].rank, i);
	}
}

static void communities_part_at_the_long_links(void **state __rte_unused)
{
	draw("000000", "ab1 bc1 cd9 de1 ef1 af9");
	assert_groups(GROUP_BY_BETWEENNESS, 0.3, "bac|edf");
	draw("000000", "ab9 bc1 cd1 de9 ef1 af1");
	assert_groups(GROUP_BY_BETWEENNESS, 0.3, "fae|cbd");
}

static void the_count_is_the_ceiling_of_the_share_of_all_nodes(void **state __rte_unused)
{
	draw("1111111111", "ab1 bc1 cd1 de1 ef1 fg1 gh1 hi1 ij1");
	chart(GROUP_BY_DEGREE, 0.15);
	assert_int_equal(atlas->chart.community_count, 3);
	assert_non_null(network_add_origin(&network, 0, &error));
	chart(GROUP_BY_DEGREE, 0.15);
	assert_int_equal(atlas->chart.community_count, 4);
	chart(GROUP_BY_DEGREE, 1);
	assert_int_equal(atlas->chart.community_count, 10);
	/* As doubles, 0.28 * 25 is a little over 7. */
	network.routers[0].consumers += 4;
	chart(GROUP_BY_DEGREE, 0.28);
	assert_int_equal(atlas->chart.community_count, 7);
}

static void assert_every_count_is_met(void)
{
	const struct chart_node *nodes = chart(GROUP_WHOLE, 0);
	uint16_t communities[MAX_NODES];
	double vertices = 0;

	for (size_t i = 0; i < network.router_count; i++)
		vertices += 1 + nodes[i].degree - nodes[i].neighbour_count;
	for (unsigned wanted = 1; wanted <= network.router_count; wanted++) {
		nodes = chart(GROUP_BY_BETWEENNESS, wanted / vertices);
		uint64_t digest = atlas->digest;

		for (size_t i = 0; i < network.router_count; i++)
			communities[i] = nodes[i].community;
		bool *is_inner = graph_inner_links(&network, communities);

		assert_int_equal(atlas->chart.community_count, wanted);
		assert_int_equal(graph_find_parts(&network, is_inner, communities), wanted);
		free(is_inner);
		igraph_rng_seed(igraph_rng_default(), wanted);
		chart(GROUP_BY_BETWEENNESS, wanted / vertices);
		assert_int_equal(atlas->digest, digest);
	}
}

static void every_count_gives_connected_communities_and_the_same_again(void **state __rte_unused)
{
	/* Like parts split at the same resolution, so Louvain alone skips counts. */
	draw("111111", "ab1 ac1 ad1 ae1 af1 bc1 bd1 be1 bf1 cd1 ce1 cf1 de1 df1 ef1");
	assert_every_count_is_met();
	for (unsigned seed = 0; seed < 3; seed++) {
		draw_at_random(seed, 24, true);
		assert_every_count_is_met();
	}
}

static void each_grouping_ranks_by_its_own_measure(void **state __rte_unused)
{
	/* No shortest path takes the long link. d has the most consumers. */
	draw("00030", "ab1 bc1 cd1 de1 ae5");
	assert_groups(GROUP_BY_BETWEENNESS, 0, "cbdae");
	assert_groups(GROUP_BY_DEGREE, 0, "dcbae");
	/* b and d tie in betweenness, and d is nearer to the rest. */
	draw("00000", "ab1 bc3 cd1 de1");
	assert_groups(GROUP_BY_BETWEENNESS, 0, "cdbea");
	draw("00000", "ab9 bc1 cd1 de1");
	assert_groups(GROUP_WHOLE, 0, "cbdea");
}

/*
 * CPCache section III: the candidates are R2, R3 and R7, K is 2, R3 is next to R2, and R7 is two
 * hops from it. R1 to R8 are a to h, and the diameter is 6.
 */
static void cpcache_designates_r2_and_r7(void **state __rte_unused)
{
	draw("10011101", "ab1 bd1 be1 bc1 cf1 cg2 gh1");
	assert_non_null(network_add_origin(&network, 6, &error));
	assert_groups(GROUP_DESIGNATED, 1, "bcadef|gh");
	assert_groups(GROUP_DESIGNATED, 0, "bcgadefh");
}

static void edge_routers_are_designated_only_if_all_are_such(void **state __rte_unused)
{
	draw("901", "ab1 bc1");
	assert_groups(GROUP_DESIGNATED, 1, "bac");
	draw("911", "ab1 bc1");
	assert_groups(GROUP_DESIGNATED, 0.3, "abc");
	/* Even with no delay between them, each designated node leads its own. */
	draw("11111", "ab0 bc0 cd0 de0");
	assert_groups(GROUP_DESIGNATED, 1, "bca|de");
}

static void one_router_and_networks_in_pieces_are_charted(void **state __rte_unused)
{
	for (enum grouping_kind kind = GROUP_WHOLE; kind <= GROUP_DESIGNATED; kind++) {
		draw("0", "");
		assert_groups(kind, 0.15, "a");
		assert_true(atlas->chart.nodes[0].betweenness == 0);
		draw("11", "");
		assert_groups(kind, 0.15, kind == GROUP_WHOLE ? "ab" : "a|b");
		draw("111111", "bc1 de1 ef1");
		assert_groups(kind, 0.1, kind == GROUP_WHOLE ? "edfbca" : "a|bc|edf");
	}
}

#define TEST(name) cmocka_unit_test_teardown(name, clear)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(paths_go_by_delay_then_hops_then_the_lower_next_hop),
		TEST(equal_flags_share_a_table_until_its_last_release),
		TEST(paths_have_no_loop_on_links_without_delay),
		TEST(betweenness_is_that_of_beps_example),
		TEST(betweenness_is_that_of_the_graph_with_its_leaves),
		TEST(routers_that_stand_alike_tie_exactly),
		TEST(communities_part_at_the_long_links),
		TEST(the_count_is_the_ceiling_of_the_share_of_all_nodes),
		TEST(every_count_gives_connected_communities_and_the_same_again),
		TEST(each_grouping_ranks_by_its_own_measure),
		TEST(cpcache_designates_r2_and_r7),
		TEST(edge_routers_are_designated_only_if_all_are_such),
		TEST(one_router_and_networks_in_pieces_are_charted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

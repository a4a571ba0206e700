/*
 * The papers' worked examples, with their own numbers for routers. Thesis 6.3.4 is in
 * admission_test.c, and CPCache's designated nodes are in control/atlas_test.c.
 */
#include <stdlib.h>

#include "tests/support/sandbox.h"

#include "tests/support/check.h"

static uint32_t key_of(const char *uri)
{
	const struct wire name = wire_name(uri);

	return popularity_key(name_stable_hash(as_name(&name)));
}

static void ask_often(unsigned router, const char *uri, unsigned times)
{
	while (times-- > 0)
		ASK(router, uri);
}

static void assert_explores(unsigned router, uint32_t probed, uint32_t visited)
{
	assert_int_equal(COUNT_SEEN(PACKET_INTEREST, ENVELOPE_PROBE, .from = ROUTER(router)),
	                 __builtin_popcount(probed));
	for (uint32_t rest = probed; rest; rest &= rest - 1)
		assert_non_null(
			SEEN(PACKET_INTEREST, ENVELOPE_PROBE, ROUTER(router), rest & -rest));
	if (visited)
		assert_int_equal(crossing_nodes(SEEN(PACKET_INTEREST, .from = ROUTER(router)),
		                                NOTE_VISITED_NODES),
		                 visited);
}

/* The part of figure 3.1 that the example names. */
static void thesis_3_3_2_visited_nodes_spare_a_second_probe(void **state __rte_unused)
{
	uint32_t visited = ROUTER(2) | ROUTER(3) | ROUTER(4) | ROUTER(9);

	SANDBOX("2-3 3-4 3-9 4-5 4-9 4-10 4-11 5-6 5-12 6-12", .origins = ROUTER(6),
	        .scheme = "encache");
	ASK(3, "/o6/name");
	sandbox_wait_ms(100);
	assert_explores(3, ROUTER(2) | ROUTER(9), visited);
	visited |= ROUTER(5) | ROUTER(10) | ROUTER(11);
	assert_explores(4, ROUTER(10) | ROUTER(11), visited);
	assert_explores(5, ROUTER(12), visited | ROUTER(6) | ROUTER(12));
	assert_explores(6, 0, 0);
	assert_given(3, SANDBOX_DATA("/o6/name"));
	/* NoPITEntry: only the four routers of the path ever had an entry. */
	assert_int_equal(sandbox_count(EVERY_ROUTER, COUNT_CS_MISSES), 4);
}

static void thesis_4_3_5_cache_flag_skips_the_router_below_a_copy(void **state __rte_unused)
{
	SANDBOX("3-7 7-6 6-10", .origins = ROUTER(10), .scheme = "pencache", .scenario.entries = 1);
	sandbox_store(6, "/o10/other");
	sandbox_store(7, "/o10/other");
	sandbox_store(10, "/o10/C1");
	/* One request leaves C1 under the threshold, and a second does not. */
	for (unsigned requests = 1; requests <= 2; requests++) {
		sandbox_store(3, "/o10/other");
		sandbox_forget();
		ASK(3, "/o10/C1");
		sandbox_wait_ms(100);
		assert_int_equal(
			crossing_number(SEEN(PACKET_DATA, .from = ROUTER(10)), NOTE_CACHE_FLAG), 1);
		assert_int_equal(
			crossing_number(SEEN(PACKET_DATA, .from = ROUTER(6)), NOTE_CACHE_FLAG),
			UINT64_MAX);
		assert_int_equal(sandbox_holders("/o10/C1"),
		                 ROUTER(10) | (requests == 2 ? ROUTER(7) : 0) | ROUTER(3));
	}
}

static void assert_leaders_score(const char *uri, double score)
{
	for (unsigned router = 0; router < 6; router += 5) {
		const struct node *leader = sandbox_node(sandbox_view(router)->leader);

		assert_float_equal(scorebook_get(&leader->forwarder.shared, key_of(uri)), score, 0);
	}
}

/* Four requests give the earlier score of 3.5. The global count of 10 is from both communities. */
static void thesis_6_4_4_leaders_score_the_global_count(void **state __rte_unused)
{
	SANDBOX("0-1 1-2 2-3:20 3-4 4-5", .origins = ROUTER(5), .scheme = "cpepc tau=0.15");
	assert_int_not_equal(sandbox_view(0)->leader, sandbox_view(5)->leader);
	ask_often(0, "/o5/Name1", 4);
	sandbox_wait_ms(11000);
	assert_leaders_score("/o5/Name1", 3.5);
	ask_often(0, "/o5/Name1", 3);
	ask_often(1, "/o5/Name1", 2);
	ask_often(5, "/o5/Name1", 5);
	sandbox_wait_ms(10000);
	assert_leaders_score("/o5/Name1", 9.1875);
}

static void bep_table_i_gives_its_popularities_and_every_edge_their_ranks(void **state __rte_unused)
{
	static const struct {
		const char *uri;
		float before;
		unsigned requests;
		double now;
	} rows[] = {{"/o1/1.mpg", 25.24F, 30, 26.43},
	            {"/o1/2.mpg", 16.32F, 20, 17.24},
	            {"/o1/3.mpg", 14.23F, 10, 13.17},
	            {"/o1/4.mpg", 9.16F, 0, 6.87}};

	SANDBOX("0-1 1-2", .origins = ROUTER(1), .core = ROUTER(1), .scheme = "bep period_s=10");

	struct scorebook *table = &sandbox_node(sandbox_view(0)->leader)->peers->census.own;

	for (size_t i = 0; i < RTE_DIM(rows); i++) {
		scorebook_set(table, key_of(rows[i].uri), rows[i].before);
		ask_often(0, rows[i].uri, rows[i].requests / 2);
		ask_often(2, rows[i].uri, rows[i].requests / 2);
	}
	sandbox_wait_ms(11000);
	for (size_t i = 0; i < RTE_DIM(rows); i++) {
		assert_float_equal(scorebook_get(table, key_of(rows[i].uri)), rows[i].now, 0.005);
		for (unsigned edge = 0; edge <= 2; edge += 2)
			assert_int_equal(scorebook_get(&sandbox_node(edge)->forwarder.shared,
			                               key_of(rows[i].uri)),
			                 i + 1);
	}
}

/* The example gives no network, so the chart is given its betweenness array. */
static void bep_keeps_the_second_name_at_the_second_betweenness(void **state __rte_unused)
{
	static const float betweenness[] = {0.7F, 0.3F, 0.4F, 0.1F};
	static const char *const ranked[] = {"/o3/1", "/o3/2", "/o3/3", "/o3/4", "/o3/5"};
	static const uint32_t holders[] = {ROUTER(0), ROUTER(2), ROUTER(1), ROUTER(3), 0};

	SANDBOX("0-1 1-2 2-3", .origins = ROUTER(3), .scheme = "bep", .scenario.entries = 1);
	for (size_t i = 0; i < RTE_DIM(betweenness); i++)
		((struct chart_node *)view_chart(sandbox_view(0), i))->betweenness = betweenness[i];
	for (size_t i = 0; i < RTE_DIM(ranked); i++) {
		scorebook_set(&sandbox_node(0)->forwarder.shared, key_of(ranked[i]), (float)i + 1);
		ASK(0, ranked[i]);
		sandbox_wait_ms(100);
		assert_int_equal(sandbox_holders(ranked[i]), holders[i]);
	}
}

/*
 * Figure 6, with full caches of one entry. The rates are those of v1 to v5, and each ingress's
 * threshold is 1. Requests have passed once, so every link has told its rate.
 */
static void open_pacc(const char *uri, const float rates[5])
{
	SANDBOX("1-6 2-6 3-6 4-7 5-7 6-8 7-8", .origins = ROUTER(8), .scheme = "pacc",
	        .scenario.entries = 1);
	for (unsigned v = 1; v <= 8; v++) {
		sandbox_node(v)->forwarder.cache_admits = false;
		sandbox_store(v, "/o8/other");
	}
	for (unsigned v = 1; v <= 5; v++) {
		struct forwarder *forwarder = &sandbox_node(v)->forwarder;

		if (rates[v - 1] > 0) {
			scores_set(forwarder->scores, key_of(uri), rates[v - 1]);
			forwarder->scores->mean = 1;
			ASK(v, uri);
		}
		sandbox_wait_ms(100);
	}
	for (unsigned v = 1; v <= 8; v++)
		sandbox_node(v)->forwarder.cache_admits = true;
}

static void stay_silent(void *context __rte_unused, const struct end *at __rte_unused,
                        const uint8_t *frame __rte_unused, size_t size __rte_unused)
{
}

/* Follows a request from an ingress through v6 or v7 to v8. A router's memo starts with its PaC. */
static void assert_pacs(unsigned ingress, const char *uri, const double pacs[3], unsigned cacher)
{
	const unsigned path[] = {ingress, ingress <= 3 ? 6 : 7, 8};

	/* With the origin silent, the entries stay to be read. */
	frame_host *host = sandbox.world->host;

	sandbox.world->host = stay_silent;
	ASK(ingress, uri);
	sandbox_wait_ms(100);
	for (size_t i = 0; i < RTE_DIM(path); i++) {
		const struct pit_entry *entry =
			pit_entry_in_use(&sandbox_node(path[i])->forwarder.workers[0]->pit, 1);

		assert_non_null(entry);
		assert_float_equal(entry->memo.reals[0], pacs[i], 0.005);
	}
	sandbox.world->host = host;
	ASK(ingress, uri);
	sandbox_wait_ms(100);
	assert_int_equal(sandbox_holders(uri), ROUTER(cacher));
}

static void pacc_3_5_places_x1(void **state __rte_unused)
{
	static const float rates[] = {22, 20, 20, 0, 6};

	open_pacc("/o8/x1", rates);
	assert_pacs(1, "/o8/x1", (double[]){22, 31, 22.67}, 6);
	open_pacc("/o8/x1", rates);
	assert_pacs(5, "/o8/x1", (double[]){6, 3, 22.67}, 8);
}

static void pacc_3_5_places_x2(void **state __rte_unused)
{
	static const float rates[] = {0, 0, 0, 15, 3};

	open_pacc("/o8/x2", rates);
	assert_pacs(4, "/o8/x2", (double[]){15, 9, 6}, 4);
	open_pacc("/o8/x2", rates);
	assert_pacs(5, "/o8/x2", (double[]){3, 9, 6}, 7);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		SANDBOX_TEST(thesis_3_3_2_visited_nodes_spare_a_second_probe),
		SANDBOX_TEST(thesis_4_3_5_cache_flag_skips_the_router_below_a_copy),
		SANDBOX_TEST(thesis_6_4_4_leaders_score_the_global_count),
		SANDBOX_TEST(bep_table_i_gives_its_popularities_and_every_edge_their_ranks),
		SANDBOX_TEST(bep_keeps_the_second_name_at_the_second_betweenness),
		SANDBOX_TEST(pacc_3_5_places_x1),
		SANDBOX_TEST(pacc_3_5_places_x2),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

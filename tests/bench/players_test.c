/* The generator's packets, and its check of what comes back. */
#include "bench/traffic/players.h"
#include "dataplane/wire/build.h"
#include "lookup/uri.h"
#include "tests/support/check.h"

#define ROUTES 7

struct sample {
	uint8_t bytes[FRAME_MAX_SIZE];
	size_t size;
};

static const struct catalog_plan plans[] = {
	{ROUTES, 4, 8, 100, .seed = 1},
	{ROUTES, CATALOG_FEWEST_COMPONENTS, CATALOG_MOST_COMPONENTS, CATALOG_LEAST_PAYLOAD,
         .seed = 2},
	{ROUTES, CATALOG_FEWEST_COMPONENTS, CATALOG_MOST_COMPONENTS, CATALOG_MOST_PAYLOAD,
         .seed = 3},
};

static struct catalog *catalog;
static struct players players;

static int set_up(void **state __rte_unused)
{
	catalog = catalog_create(&plans[0]);
	players_init(&players, catalog, MAX_WINDOW, &(struct rte_ether_addr){{2, 0, 0, 0, 0, 1}});
	return 0;
}

static int tear_down(void **state __rte_unused)
{
	players_free(&players);
	catalog_free(catalog);
	return 0;
}

static struct sample ask(uint64_t number, uint64_t now)
{
	struct sample frame = {0};

	frame.size = players_ask(&players, number, frame.bytes, now);
	return frame;
}

/* Returns the reply. */
static struct sample deliver(struct sample frame, uint64_t now)
{
	struct sample reply = {0};

	reply.size = players_receive(&players, frame.bytes, frame.size, reply.bytes, now);
	return reply;
}

static struct sample wrapped(struct sample frame, struct lp_fields fields)
{
	struct tlv_writer out = {0};

	tlv_write_bytes(&out, frame.bytes, frame.size);
	build_link_header(&out, RTE_ETHER_HDR_LEN, &fields);
	memcpy(frame.bytes, out.bytes, out.size);
	frame.size = out.size;
	tlv_writer_free(&out);
	return frame;
}

static void assert_outcome(uint64_t answered, uint64_t lost, uint64_t wrong)
{
	assert_int_equal(players.outcome.answered, answered);
	assert_int_equal(players.outcome.lost, lost);
	assert_int_equal(players.outcome.wrong, wrong);
}

/* Returns the one route that is a proper prefix of the name. */
static unsigned route_of(const struct catalog *names, const struct hashed_name *name)
{
	char *uri = uri_text(hashed_name_view(name));
	char prefix[CATALOG_PREFIX_SIZE];
	unsigned matches = 0;

	for (unsigned route = 0; route < ROUTES; route++) {
		catalog_prefix(names, route, prefix);
		if (strncmp(uri, prefix, strlen(prefix)) == 0 && uri[strlen(prefix)] == '/')
			matches |= 1U << route;
	}
	free(uri);
	assert_int_equal(__builtin_popcount(matches), 1);
	return __builtin_ctz(matches);
}

static void the_longest_prefix_leaves_every_packet_readable(void **state __rte_unused)
{
	uint8_t prefix[CATALOG_LONGEST_PREFIX] = {COMPONENT_GENERIC, CATALOG_LONGEST_PREFIX - 2};
	struct catalog_plan plan = plans[2];
	struct sample packet = {0};
	uint64_t number = 0;

	plan.prefix = (struct name){prefix, sizeof(prefix)};
	plan.lifetime_ms = 4000;

	struct catalog *names = catalog_create(&plan);

	for (uint64_t asked = 0; asked < 200; asked++) {
		packet.size = catalog_put_interest(names, packet.bytes, asked, 1);
		assert_true(catalog_read_name(names, packet.bytes, packet.size, &number));
		assert_int_equal(number, asked);
		packet.size = catalog_put_data(names, packet.bytes, asked);
		assert_true(catalog_read_data(names, packet.bytes, packet.size, &number));
		assert_int_equal(number, asked);
	}
	catalog_free(names);
}

static void a_bare_consumer_awaits_a_name_once_and_knows_a_late_answer(void **state __rte_unused)
{
	players_free(&players);
	players_init_bare(&players, catalog, 8);

	struct sample data = deliver(ask(5, 1), 2);

	assert_int_equal(ask(5, 2).size, 0);
	assert_int_equal(players.outcome.merged, 1);
	deliver(data, 3);
	deliver(data, 4);
	assert_outcome(1, 0, 0);
	assert_int_equal(players.outcome.late, 1);
	assert_int_not_equal(ask(5, 5).size, 0);
}

static void packets_are_ndn_and_use_every_depth_and_route(void **state __rte_unused)
{
	static struct sample sent[2];
	const struct hash_key key = {1, 3};

	for (const struct catalog_plan *plan = plans; plan < plans + RTE_DIM(plans); plan++) {
		struct catalog *names = catalog_create(plan);
		unsigned depths = 0;
		unsigned routes = 0;

		for (uint64_t number = 0; number < 1000; number++) {
			struct packet interest;
			struct packet data;
			uint64_t read[2];

			sent[0].size = catalog_put_interest(names, sent[0].bytes, number, 77);
			sent[1].size = catalog_put_data(names, sent[1].bytes, number);
			assert_int_equal(packet_parse(&key, sent[0].bytes, sent[0].size, &interest),
			                 PACKET_INTEREST);
			assert_int_equal(packet_parse(&key, sent[1].bytes, sent[1].size, &data),
			                 PACKET_DATA);
			assert_int_equal(interest.nonce, 77);
			assert_int_equal(data.content_size, plan->payload);
			assert_memory_equal(interest.name.bytes, data.name.bytes, data.name.size);
			assert_true(catalog_read_interest(names, sent[0].bytes, sent[0].size,
			                                  &read[0]));
			assert_true(
				catalog_read_data(names, sent[1].bytes, sent[1].size, &read[1]));
			assert_true(read[0] == number && read[1] == number);
			depths |= 1U << data.name.depth;
			routes |= 1U << route_of(names, &data.name);
		}
		assert_int_equal(depths,
		                 (2U << plan->most_components) - (1U << plan->fewest_components));
		assert_int_equal(routes, (1U << ROUTES) - 1);
		catalog_free(names);
	}
}

static void data_with_any_byte_changed_or_missing_is_refused(void **state __rte_unused)
{
	static uint8_t data[FRAME_MAX_SIZE];

	for (const struct catalog_plan *plan = plans; plan < plans + RTE_DIM(plans); plan++) {
		struct catalog *names = catalog_create(plan);
		size_t size = catalog_put_data(names, data, 5);
		uint64_t number;

		for (size_t at = 0; at < size; at++) {
			assert_false(catalog_read_data(names, data, at, &number));
			data[at] ^= 1;
			assert_false(catalog_read_data(names, data, size, &number));
			data[at] ^= 1;
		}
		assert_true(catalog_read_data(names, data, size, &number));
		catalog_free(names);
	}
}

static void an_answer_counts_once_with_its_latency(void **state __rte_unused)
{
	struct sample data = deliver(ask(9, 100), 110);

	deliver(wrapped(data, (struct lp_fields){.congestion_mark = 1}), 142);
	assert_outcome(1, 0, 0);
	assert_int_equal(histogram_quantile(&players.outcome.latency, 1), 42);
	deliver(data, 150);
	assert_outcome(1, 0, 1);
}

static void another_name_or_another_consumer_is_wrong(void **state __rte_unused)
{
	struct sample data = deliver(ask(9, 0), 0);
	struct sample other = data;

	other.size =
		RTE_ETHER_HDR_LEN + catalog_put_data(catalog, other.bytes + RTE_ETHER_HDR_LEN, 10);
	deliver(other, 0);
	data.bytes[RTE_ETHER_ADDR_LEN - 1]++;
	deliver(data, 0);
	assert_outcome(0, 0, 2);
	assert_int_equal(players.awaited, 1);
}

static void a_missing_answer_and_a_nack_are_lost(void **state __rte_unused)
{
	struct sample refused = ask(1, 300);

	ask(2, 100);
	ask(3, 300);
	players_give_up(&players, 200);
	assert_outcome(0, 1, 0);
	memcpy(refused.bytes, refused.bytes + RTE_ETHER_ADDR_LEN, RTE_ETHER_ADDR_LEN);
	deliver(wrapped(refused, (struct lp_fields){.nack_reason = NACK_NO_ROUTE}), 400);
	assert_outcome(0, 2, 0);
	assert_int_equal(players.awaited, 1);
}

static void each_consumer_awaits_a_name_once(void **state __rte_unused)
{
	static struct sample interests[CONSUMERS];

	for (unsigned i = 0; i < CONSUMERS; i++)
		interests[i] = ask(4, 0);
	assert_int_equal(ask(4, 0).size, 0);
	for (unsigned i = 0; i < CONSUMERS; i++)
		deliver(deliver(interests[i], 0), 0);
	assert_outcome(CONSUMERS, 0, 0);
}

#define WITH_PLAYERS(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_longest_prefix_leaves_every_packet_readable),
		cmocka_unit_test_setup_teardown(
			a_bare_consumer_awaits_a_name_once_and_knows_a_late_answer, set_up,
			tear_down),
		cmocka_unit_test(packets_are_ndn_and_use_every_depth_and_route),
		cmocka_unit_test(data_with_any_byte_changed_or_missing_is_refused),
		WITH_PLAYERS(an_answer_counts_once_with_its_latency),
		WITH_PLAYERS(another_name_or_another_consumer_is_wrong),
		WITH_PLAYERS(a_missing_answer_and_a_nack_are_lost),
		WITH_PLAYERS(each_consumer_awaits_a_name_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

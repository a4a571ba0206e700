/* What the control thread asks of the workers' tables: rules, sweeps, hot names and taps. */
#include <stdlib.h>

#include "control/node/popular.h"
#include "control/node/rules.h"
#include "tests/dataplane/scene.h"
#include "tests/support/eal.h"

static void set_rule(struct rig *rig, const char *pattern, enum rule_action action)
{
	struct error error;
	size_t culprit;
	struct rules *rules = rules_compile(&(struct rule){pattern, action}, 1,
	                                    rig->node->forwarder.worker_count, &culprit, &error);

	assert_non_null(rules);
	node_set_rules(rig->node, rules, NULL, NULL);
	rig_wait_ms(rig, 10);
}

static void fetch_many(struct rig *rig, const char *prefix, unsigned count)
{
	char uri[64];

	for (unsigned i = 0; i < count; i++) {
		snprintf(uri, sizeof(uri), "%s/seg=%u", prefix, i);
		assert_fetched(rig, INTEREST(uri), DATA(uri));
	}
}

static void a_denied_name_is_nacked_with_or_without_its_digest(void **state)
{
	struct rig *rig = set_scene(state);
	struct wire data = DATA("/a/secret");

	set_rule(rig, "/secret$", RULE_DENY);
	assert_refused(rig, CONSUMER, INTEREST("/a/secret"), NACK_NO_ROUTE);
	assert_refused(rig, CONSUMER, INTEREST("/a/secret", .digest_of = &data), NACK_NO_ROUTE);
	assert_counted(rig, DROP_DENIED, 2);
	assert_fetched(rig, INTEREST("/a/open"), DATA("/a/open"));
}

static void denied_data_does_not_answer_an_interest_for_its_prefix(void **state)
{
	struct rig *rig = set_scene(state);

	set_rule(rig, "/secret$", RULE_DENY);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b", .selectors = CAN_BE_PREFIX), NEAR);
	assert_absorbed(rig, NEAR, DATA("/a/b/secret"));
	assert_counted(rig, DROP_DENIED, 1);
	assert_forwarded(rig, NEAR, DATA("/a/b/open"), CONSUMER);
}

static void a_new_rule_governs_stored_data_and_data_on_its_way(void **state)
{
	struct rig *rig = set_scene(state);

	assert_fetched(rig, INTEREST("/a/live/1"), DATA("/a/live/1"));
	assert_fetched(rig, INTEREST("/a/film"), DATA("/a/film"));
	assert_forwarded(rig, CONSUMER, INTEREST("/a/live/2"), NEAR);
	set_rule(rig, "/live/", RULE_NO_CACHE);
	assert_forwarded(rig, NEAR, DATA("/a/live/2"), CONSUMER);
	assert_fetched(rig, INTEREST("/a/live/1", .nonce = 1), DATA("/a/live/1"));
	assert_fetched(rig, INTEREST("/a/live/2", .nonce = 1), DATA("/a/live/2"));
	assert_answered(rig, CONSUMER, INTEREST("/a/film", .nonce = 1), DATA("/a/film"));
	assert_int_equal(rig_totals(rig).cache_entries, 1);
}

static void pinned_data_outlasts_a_flood_until_its_rule_goes(void **state)
{
	rig_restart(*state, &(struct rig_plan){.sizes.cache_entries = 16});

	struct rig *rig = set_scene(state);

	assert_fetched(rig, INTEREST("/a/map/old"), DATA("/a/map/old"));
	set_rule(rig, "^/a/map/", RULE_PIN);
	assert_fetched(rig, INTEREST("/a/map/new"), DATA("/a/map/new"));
	fetch_many(rig, "/a/flood", 200);
	assert_answered(rig, CONSUMER, INTEREST("/a/map/old", .nonce = 1), DATA("/a/map/old"));
	assert_answered(rig, CONSUMER, INTEREST("/a/map/new", .nonce = 1), DATA("/a/map/new"));

	node_set_rules(rig->node, NULL, NULL, NULL);
	rig_wait_ms(rig, 10);
	fetch_many(rig, "/a/later", 200);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/map/old", .nonce = 2), NEAR);
}

static void pinned_data_is_stored_whatever_the_scheme_says(void **state)
{
	rig_restart(*state, &(struct rig_plan){.scheme = "none"});

	struct rig *rig = set_scene(state);

	set_rule(rig, "^/a/map/", RULE_PIN);
	fetch_many(rig, "/a/map", 3);
	fetch_many(rig, "/a/other", 3);
	assert_int_equal(rig_totals(rig).cache_entries, 3);
}

static void no_rule_denies_management(void **state)
{
	struct rig *rig = set_scene(state);

	set_rule(rig, ".", RULE_DENY);
	rig_send(rig, APPLICATION,
	         INTEREST("/localhost/nfd/status/general", .selectors = CAN_BE_PREFIX));
	assert_int_equal(rig_read(rig, APPLICATION)->kind, PACKET_DATA);
}

static void a_new_route_is_sent_the_multicast_interests_that_wait(void **state)
{
	struct rig *rig = set_scene(state);

	rig_strategy(rig, "/sync", STRATEGY_MULTICAST);
	assert_absorbed(rig, CONSUMER, INTEREST("/sync/state", .nonce = 7));
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b"), NEAR);
	for (uint32_t member = APPLICATION; member <= SECOND_APPLICATION; member++) {
		rig_route(rig, "/", member, 0);
		rig_wait_ms(rig, 10);
		assert_sent(rig, member, INTEREST("/sync/state", .nonce = 7));
		assert_silent(rig);
	}
	assert_forwarded(rig, APPLICATION, DATA("/sync/state"), CONSUMER);
}

struct found {
	uint64_t matched, count;
	char first[64], last[64];
};

static void note_sweep(void *context, const struct sweep_result *result)
{
	struct found *found = context;

	*found = (struct found){.matched = result->matched, .count = result->count};
	if (result->listed && result->count > 0) {
		uri_format(result->listed[0].name, found->first);
		uri_format(result->listed[result->count - 1].name, found->last);
	}
}

static struct found sweep(struct rig *rig, const char *prefix, struct sweep_request request)
{
	struct wire name = wire_name(prefix);
	struct found found = {.matched = UINT64_MAX};
	struct error error;

	request.prefix = as_name(&name);
	assert_true(sweep_start(rig->node, &request, note_sweep, &found, &error));
	rig_wait_ms(rig, 10);
	return found;
}

static void a_listing_is_filtered_and_in_canonical_order(void **state)
{
	struct rig *rig = set_scene(state);

	fetch_many(rig, "/a/b", 300);
	fetch_many(rig, "/a/bb", 5);

	struct found found = sweep(rig, "/a/b", (struct sweep_request){.limit = 1000});

	assert_int_equal(found.count, 300);
	assert_string_equal(found.first, "/a/b/seg=0");
	assert_string_equal(found.last, "/a/b/seg=299");
	found = sweep(rig, "/", (struct sweep_request){.pattern = "seg=[0-4]$", .limit = 3});
	assert_int_equal(found.matched, 10);
	assert_int_equal(found.count, 3);
}

static void erasing_stops_at_its_limit(void **state)
{
	struct rig *rig = set_scene(state);

	fetch_many(rig, "/a/b", 100);
	fetch_many(rig, "/a/c", 10);
	assert_int_equal(
		sweep(rig, "/a/b", (struct sweep_request){.erases = true, .limit = 60}).count, 60);
	assert_int_equal(
		sweep(rig, "/a/b", (struct sweep_request){.erases = true, .limit = 60}).count, 40);
	assert_int_equal(rig_totals(rig).cache_entries, 10);
}

static void capacity_can_fall_and_rise_again_but_not_past_its_start(void **state)
{
	rig_restart(*state, &(struct rig_plan){.sizes.cache_entries = 100});

	struct rig *rig = set_scene(state);
	struct error error;

	fetch_many(rig, "/a/b", 400);
	assert_true(sweep_to_capacity(rig->node, 10, NULL, NULL, &error));
	rig_wait_ms(rig, 10);
	fetch_many(rig, "/a/c", 100);
	assert_int_equal(rig_totals(rig).cache_entries, 10);
	assert_false(sweep_to_capacity(rig->node, 101, NULL, NULL, &error));
	assert_true(sweep_to_capacity(rig->node, 100, NULL, NULL, &error));
	rig_wait_ms(rig, 10);
	fetch_many(rig, "/a/d", 400);
	assert_int_equal(rig_totals(rig).cache_entries, 100);
}

static void describe_popular(void *text, const struct popular_name *names, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		char *uri = uri_text(names[i].name);

		fprintf(text, "%s %u %s; ", uri, (unsigned)names[i].requests,
		        names[i].is_stored ? "stored" : "absent");
		free(uri);
	}
}

static void the_hottest_names_come_first_with_their_counts(void **state)
{
	struct rig *rig = set_scene(state);
	char seen[256] = "";
	FILE *text = fmemopen(seen, sizeof(seen), "w");
	struct error error;

	assert_fetched(rig, INTEREST("/a/warm"), DATA("/a/warm"));
	for (uint32_t nonce = 1; nonce <= 5; nonce++)
		rig_queue(rig, CONSUMER, INTEREST("/hot", .nonce = nonce));
	rig_send(rig, CONSUMER, INTEREST("/a/warm", .nonce = 1));
	rig_discard(rig);
	assert_true(popular_start(rig->node, describe_popular, text, &error));
	rig_wait_ms(rig, 10);
	fclose(text);
	assert_string_equal(seen, "/hot 5 absent; /a/warm 2 stored; ");
}

static void a_full_tap_misses_frames_and_keeps_the_rest_in_order(void **state __rte_unused)
{
	struct wire data = DATA("/a", .size = PACKET_MAX_SIZE);
	struct rte_mbuf *frame = frame_copy(test_buffers(), CONSUMER, data.bytes, data.size);
	struct tap *tap = tap_create(0);
	uint64_t now_ns = 0;

	for (unsigned lap = 0; lap < 3; lap++) {
		uint64_t expected_ns = now_ns;

		while (tap->missed == lap)
			tap_copy(tap, frame, true, now_ns++);
		for (const struct tapped *copy; (copy = tap_peek(tap)); tap_pop(tap)) {
			assert_int_equal(copy->now_ns, expected_ns++);
			assert_memory_equal(copy->bytes, data.bytes, data.size);
		}
		assert_int_equal(expected_ns + 1, now_ns);
	}
	tap_destroy(tap);
	rte_pktmbuf_free(frame);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_denied_name_is_nacked_with_or_without_its_digest),
		RIG_TEST(denied_data_does_not_answer_an_interest_for_its_prefix),
		RIG_TEST(a_new_rule_governs_stored_data_and_data_on_its_way),
		RIG_TEST(pinned_data_outlasts_a_flood_until_its_rule_goes),
		RIG_TEST(pinned_data_is_stored_whatever_the_scheme_says),
		RIG_TEST(no_rule_denies_management),
		RIG_TEST(a_new_route_is_sent_the_multicast_interests_that_wait),
		RIG_TEST(a_listing_is_filtered_and_in_canonical_order),
		RIG_TEST(erasing_stops_at_its_limit),
		RIG_TEST(capacity_can_fall_and_rise_again_but_not_past_its_start),
		RIG_TEST(the_hottest_names_come_first_with_their_counts),
		RIG_TEST(a_full_tap_misses_frames_and_keeps_the_rest_in_order),
	};

	return RIG_RUN(tests);
}

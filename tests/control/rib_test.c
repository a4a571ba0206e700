/* Routes and the FIB that follows from them. The rules are those of NFD's RIB. */
#include "tests/support/rig.h"

enum {
	A = FACE_FIRST_ORDINARY,
	B,
	C,
	D
};

#define NO_FLAGS 0
#define INHERIT ROUTE_CHILD_INHERIT

static struct rig *with_faces(void **state)
{
	for (uint32_t face = A; face <= D; face++)
		assert_int_equal(RIG_FACE(*state, .local = true), face);
	return *state;
}

static bool try_add(struct rig *rig, const char *prefix, uint32_t face, struct route_terms terms,
                    struct error *error)
{
	const struct wire name = wire_name(prefix);

	terms.face = rig_record(rig, face);
	terms.expiry_ns = terms.expiry_ns ? terms.expiry_ns : NEVER_NS;
	return rib_add(&rig->node->rib, as_name(&name), &terms, error);
}

#define ADD(rig, prefix, face, ...)                                               \
	assert_true(try_add(rig, prefix, face, (struct route_terms){__VA_ARGS__}, \
	                    &(struct error){""}))

static struct route *find(struct rig *rig, const char *prefix, uint32_t face, uint64_t origin)
{
	const struct wire name = wire_name(prefix);

	return rib_find(&rig->node->rib, as_name(&name), rig_record(rig, face), origin);
}

/* The faces that workers would try for a name, in order, as letters. */
static const char *hops(const struct rig *rig, const char *uri)
{
	static char letters[8];
	const struct forwarder *forwarder = &rig->node->forwarder;
	const struct wire name = wire_name(uri);
	struct hashed_name hashed;

	assert_true(name_hash(&forwarder->key, as_name(&name), &hashed));

	const struct fib_entry *entry = fib_match(&forwarder->fib, &hashed);

	memset(letters, 0, sizeof(letters));
	for (unsigned i = 0; entry && i < entry->hop_count; i++)
		letters[i] =
			(char)(entry->hops[i] == FACE_MANAGEMENT ? 'M' : 'A' + entry->hops[i] - A);
	return letters;
}

static void longer_prefixes_inherit_only_child_inherit_routes(void **state)
{
	struct rig *rig = with_faces(state);

	ADD(rig, "/a/b/c", C, .cost = 30);
	ADD(rig, "/", A, .cost = 10, .flags = INHERIT);
	ADD(rig, "/a", B, .cost = 5);
	assert_string_equal(hops(rig, "/z"), "A");
	assert_string_equal(hops(rig, "/a/b"), "BA");
	assert_string_equal(hops(rig, "/a/b/c"), "AC");
	ADD(rig, "/a", B, .cost = 20, .flags = INHERIT);
	assert_string_equal(hops(rig, "/a/b/c"), "ABC");
	ADD(rig, "/", A, .cost = 10, .flags = NO_FLAGS);
	assert_string_equal(hops(rig, "/a/b/c"), "BC");
}

static void capture_blocks_what_is_older_until_it_goes(void **state)
{
	struct rig *rig = with_faces(state);

	ADD(rig, "/", A, .cost = 1, .flags = INHERIT);
	ADD(rig, "/a/b", D, .cost = 4);
	ADD(rig, "/a", B, .cost = 2, .flags = INHERIT);
	ADD(rig, "/a", C, .cost = 3, .flags = ROUTE_CAPTURE);
	assert_string_equal(hops(rig, "/a"), "BC");
	assert_string_equal(hops(rig, "/a/b"), "BD");
	rib_remove(&rig->node->rib, find(rig, "/a", C, 0));
	assert_string_equal(hops(rig, "/a"), "AB");
	assert_string_equal(hops(rig, "/a/b"), "ABD");
}

static void a_face_costs_what_its_nearest_prefix_says_by_its_cheapest_origin(void **state)
{
	struct rig *rig = with_faces(state);

	ADD(rig, "/", A, .cost = 1, .flags = INHERIT);
	ADD(rig, "/a", A, .cost = 50);
	ADD(rig, "/a", B, .cost = 20);
	assert_string_equal(hops(rig, "/a"), "BA");
	ADD(rig, "/a", A, .cost = 10, .origin = ORIGIN_STATIC);
	assert_string_equal(hops(rig, "/a"), "AB");
	rib_remove(&rig->node->rib, find(rig, "/a", A, ORIGIN_STATIC));
	assert_string_equal(hops(rig, "/a"), "BA");
	rib_remove(&rig->node->rib, find(rig, "/a", A, 0));
	assert_string_equal(hops(rig, "/a"), "AB");
}

static void a_prefix_with_no_route_of_its_own_leaves_the_fib(void **state)
{
	struct rig *rig = with_faces(state);

	ADD(rig, "/", A, .cost = 1, .flags = INHERIT);
	ADD(rig, "/", B, .cost = 2);
	ADD(rig, "/a", C, .cost = 3);
	rib_remove(&rig->node->rib, find(rig, "/a", C, 0));
	assert_string_equal(hops(rig, "/a"), "AB");
}

static void a_route_expires_on_time_unless_it_is_refreshed(void **state)
{
	struct rig *rig = with_faces(state);
	uint64_t expiry_ns = rig->now_ns + 100 * NS_PER_MS;

	ADD(rig, "/a", A, .cost = 1, .flags = INHERIT, .expiry_ns = expiry_ns);
	ADD(rig, "/a/b", B, .cost = 2, .expiry_ns = expiry_ns);
	ADD(rig, "/a/b", C, .cost = 3, .expiry_ns = expiry_ns);
	rig_wait_ms(rig, 99);
	ADD(rig, "/a/b", B, .cost = 2, .expiry_ns = expiry_ns + 100 * NS_PER_MS);
	ADD(rig, "/a/b", C, .cost = 3, .expiry_ns = NEVER_NS);
	assert_string_equal(hops(rig, "/a/b"), "ABC");
	rig_wait_ms(rig, 1);
	assert_string_equal(hops(rig, "/a/b"), "BC");
	rig_wait_ms(rig, 100);
	assert_string_equal(hops(rig, "/a/b"), "C");
	assert_int_equal(rig_settle(rig), NEVER_NS);
}

static void a_face_takes_its_routes_with_it(void **state)
{
	struct rig *rig = with_faces(state);

	ADD(rig, "/", A, .flags = INHERIT, .expiry_ns = rig->now_ns + NS_PER_SECOND);
	ADD(rig, "/a", A, .flags = INHERIT);
	ADD(rig, "/a", A, .origin = ORIGIN_STATIC);
	ADD(rig, "/a/b", B, .cost = 1);
	rig_remove_face(rig, A);
	assert_string_equal(hops(rig, "/a"), "");
	assert_string_equal(hops(rig, "/a/b"), "B");
	assert_int_equal(rig_settle(rig), NEVER_NS);
}

static void management_inherits_no_route(void **state)
{
	struct rig *rig = with_faces(state);

	ADD(rig, "/", A, .flags = INHERIT);
	ADD(rig, "/localhost", B, .flags = INHERIT);
	assert_string_equal(hops(rig, "/localhost/nfd/rib/register"), "M");
}

static void a_route_past_a_limit_is_refused_and_changes_nothing(void **state)
{
	const char *deepest = "/1/2/3/4/5/6/7/8/9/0/1/2/3/4/5/6/7/8/9/0/1/2/3/4/5/6/7/8/9/0/1/2";
	char deeper[80];
	struct error error;

	rig_restart(*state, &(struct rig_plan){.sizes.routes = 2});

	struct rig *rig = with_faces(state);

	snprintf(deeper, sizeof(deeper), "%s/3", deepest);
	assert_false(try_add(rig, deeper, A, (struct route_terms){0}, &error));
	assert_non_null(strstr(error.text, "32 components"));
	ADD(rig, deepest, A, .cost = 1);
	ADD(rig, deepest, B, .cost = 2);
	assert_false(try_add(rig, "/", C, (struct route_terms){.flags = INHERIT}, &error));
	assert_non_null(strstr(error.text, "limits.routes"));
	assert_null(find(rig, "/", C, 0));
	assert_string_equal(hops(rig, "/1"), "");
	ADD(rig, deepest, A, .cost = 3);
	assert_string_equal(hops(rig, deeper), "BA");
}

static void a_prefix_that_the_fib_had_no_room_for_keeps_its_name(void **state)
{
	struct rig *rig = with_faces(state);
	struct forwarder *forwarder = &rig->node->forwarder;

	ADD(rig, "/a/b", B, .cost = 1);
	ADD(rig, "/a", A, .cost = 2, .flags = INHERIT);
	/* Replaced entries stay until the node's next turn, so these fill the FIB. */
	for (uint64_t cost = 3;
	     try_add(rig, "/a", A, (struct route_terms){.cost = cost, .flags = INHERIT},
	             &(struct error){""});)
		cost++;
	rib_remove(&rig->node->rib, find(rig, "/a", A, 0));
	assert_string_equal(hops(rig, "/a/b"), "");
	rcu_reclaim(&forwarder->rcu);
	for (unsigned cost = 0; cost < 100; cost++)
		ADD(rig, "/y/z", C, .cost = cost);
	assert_non_null(find(rig, "/a/b", B, 0));
	ADD(rig, "/a/b", B, .cost = 5);
	assert_string_equal(hops(rig, "/a/b"), "B");
}

static const char *const tree[] = {"/", "/a", "/a/a", "/a/a/a", "/a/a/b", "/a/b", "/b"};

/* Faces by cost, worked out afresh from the routes. No two routes cost the same. */
static void expect_hops(struct rig *rig, size_t prefix, char letters[static 5])
{
	static const int parents[] = {-1, 0, 1, 2, 2, 1, 0};
	const struct route *chosen[4] = {0};
	bool has_entry = false;
	bool captured = false;

	for (int at = (int)prefix; at >= 0 && !captured; at = parents[at]) {
		bool inherits = has_entry;

		for (uint32_t i = 0; i < 4; i++) {
			const struct route *route = find(rig, tree[at], A + i, 0);

			has_entry |= route != NULL;
			captured |= route && route->terms.flags & ROUTE_CAPTURE;
			if (route && !chosen[i] && (!inherits || route->terms.flags & INHERIT))
				chosen[i] = route;
		}
	}
	memset(letters, 0, 5);
	for (size_t i = 0; i < 4; i++) {
		size_t rank = 0;

		for (size_t j = 0; chosen[i] && j < 4; j++)
			rank += chosen[j] && chosen[j]->terms.cost < chosen[i]->terms.cost;
		if (chosen[i])
			letters[rank] = (char)('A' + i);
	}
}

static void after_any_change_the_fib_is_what_the_routes_imply(void **state)
{
	struct rig *rig = with_faces(state);
	struct random random = {1};
	char expected[5];

	for (unsigned change = 0; change < 2000; change++) {
		const char *prefix = tree[random_next(&random) % RTE_DIM(tree)];
		uint32_t face = A + random_next(&random) % 4;
		uint64_t bits = random_next(&random);

		if (bits % 3 == 0)
			ADD(rig, prefix, face, .cost = mix64(bits), .flags = bits >> 62);
		else if (find(rig, prefix, face, 0))
			rib_remove(&rig->node->rib, find(rig, prefix, face, 0));
		rig_settle(rig);
		for (size_t i = 0; i < RTE_DIM(tree); i++) {
			expect_hops(rig, i, expected);
			assert_string_equal(hops(rig, tree[i]), expected);
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(longer_prefixes_inherit_only_child_inherit_routes),
		RIG_TEST(capture_blocks_what_is_older_until_it_goes),
		RIG_TEST(a_face_costs_what_its_nearest_prefix_says_by_its_cheapest_origin),
		RIG_TEST(a_prefix_with_no_route_of_its_own_leaves_the_fib),
		RIG_TEST(a_route_expires_on_time_unless_it_is_refreshed),
		RIG_TEST(a_face_takes_its_routes_with_it),
		RIG_TEST(management_inherits_no_route),
		RIG_TEST(a_route_past_a_limit_is_refused_and_changes_nothing),
		RIG_TEST(a_prefix_that_the_fib_had_no_room_for_keeps_its_name),
		RIG_TEST(after_any_change_the_fib_is_what_the_routes_imply),
	};

	return RIG_RUN(tests);
}

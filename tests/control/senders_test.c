/* One host or user holds no more of the faces or the routes than is left free. */
#include <stdio.h>

#include "tests/support/rig.h"

#define FACES 64
#define ROUTES 100

static struct sender_key key_of(const char *uri)
{
	struct address address;
	struct error error;

	assert_true(address_parse(uri, false, &address, &error));
	return sender_at(&address);
}

static bool are_one(const char *left, const char *right)
{
	const struct sender_key keys[] = {key_of(left), key_of(right)};

	return memcmp(keys, keys + 1, sizeof(*keys)) == 0;
}

static void a_sender_is_whatever_one_host_can_choose(void **state __rte_unused)
{
	assert_true(are_one("udp://192.0.2.1:1", "tcp://192.0.2.1:2"));
	assert_false(are_one("udp://192.0.2.1", "udp://192.0.2.2"));
	assert_true(are_one("tcp://127.0.0.1", "tcp://127.9.9.9"));
	assert_true(are_one("tcp://127.0.0.1", "udp://[::1]"));
	assert_true(are_one("udp://[2001:db8::1]", "udp://[2001:db8::1:0:0:2]"));
	assert_false(are_one("udp://[2001:db8::1]", "udp://[2001:db8:0:1::1]"));
	assert_false(are_one("udp://[fe80::1%lo]", "udp://[fe80::2%lo]"));
	assert_false(are_one("ether://[02:00:00:00:00:01]", "ether://[02:00:00:00:00:02]"));
}

static struct rig *small_node(void **state)
{
	rig_restart(*state, &(struct rig_plan){.sizes = {.faces = FACES, .routes = ROUTES}});
	return *state;
}

/* Adds on-demand faces until one is refused or there are `most`, and returns how many. */
static unsigned take_faces(struct rig *rig, struct sender_key sender, uint16_t channel,
                           unsigned most)
{
	static uint16_t port;
	struct face_plan plan = {.remote_uri = "", .local_uri = "", FACE_ON_DEMAND, sender};
	struct error error;

	for (unsigned taken = 0; taken < most; taken++) {
		plan.face.endpoint = (struct endpoint){.channel = channel, .udp_port = ++port};
		if (!faces_add(&rig->node->faces, &plan, rig->now_ns, &error))
			return taken;
	}
	return most;
}

/* From the oldest, leaving management's aside; or 0. */
static uint32_t nth_face(const struct rig *rig, unsigned index)
{
	const struct face_record *record = TAILQ_FIRST(&rig->node->faces.all);

	for (unsigned i = 0; record && i <= index; i++)
		record = TAILQ_NEXT(record, order);
	return record ? record->face->id : 0;
}

static void each_user_gets_half_of_what_is_left_and_the_operator_the_last_sixteenth(void **state)
{
	static const unsigned shares[] = {30, 15, 8, 4, 2, 1, 0};
	struct rig *rig = small_node(state);

	for (uid_t user = 0; user < RTE_DIM(shares); user++)
		assert_int_equal(take_faces(rig, sender_of_user(user), 0, FACES), shares[user]);
	assert_int_equal(take_faces(rig, (struct sender_key){0}, 0, FACES), FACES / 16);
	while (nth_face(rig, 0))
		rig_remove_face(rig, nth_face(rig, 0));
	assert_null(rig->node->faces.senders.tree);
	assert_int_equal(take_faces(rig, sender_of_user(0), 0, FACES), shares[0]);
}

static void one_host_gets_half_of_the_datagram_faces(void **state)
{
	struct rig *rig = small_node(state);

	assert_int_equal(take_faces(rig, key_of("udp://192.0.2.1"), 1, FACES), FACES / 4);
	assert_int_equal(take_faces(rig, key_of("udp://192.0.2.2"), 1, FACES), FACES / 8);
}

static void silent_connections_give_way_only_while_over_half_of_the_places_are_taken(void **state)
{
	struct rig *rig = small_node(state);

	take_faces(rig, (struct sender_key){0}, 0, 1);
	for (uid_t user = 1; user < FACES / 2; user++)
		take_faces(rig, sender_of_user(user), 0, 1);

	/* The operator's, a producer's, one that talks, and the third oldest of the silent ones. */
	const uint32_t kept[] = {nth_face(rig, 0), nth_face(rig, 1), nth_face(rig, 2),
	                         nth_face(rig, 5)};

	rig_route(rig, "/a", kept[1], 0);
	assert_int_equal(rig_settle(rig), NEVER_NS);
	rig_wait_ms(rig, 590000);
	take_faces(rig, sender_of_user(0), 0, 2);
	rig_send(rig, kept[2], BYTES("\x64\x00"));
	rig_wait_ms(rig, 9999);
	assert_int_equal(rig->node->faces.count, FACES / 2 + 2);
	rig_wait_ms(rig, 40000);
	assert_int_equal(rig->node->faces.count, FACES / 2);
	for (unsigned i = 0; i < RTE_DIM(kept); i++)
		assert_int_equal(nth_face(rig, i), kept[i]);
}

static uint32_t add_application(struct rig *rig, uid_t user)
{
	return rig_add_face(
		rig, &(struct face_plan){.face.local = true, .sender = sender_of_user(user)});
}

/* Registers prefixes of that many bytes, by turns on two faces. Returns how many it was given. */
static size_t take_routes(struct rig *rig, uid_t user, int size)
{
	const uint32_t faces[] = {add_application(rig, user), add_application(rig, user)};
	size_t before = rig->node->rib.route_count;
	char name[1024];

	/* ControlParameters, a Name and a component, each with a length of three bytes if it must.
	 */
	const char *head = size == 8 ? "h%0A%07%08%08%06" : "h%FD%02%04%07%FD%02%00%08%FD%01%FC";

	for (unsigned i = 0; i < ROUTES; i++) {
		snprintf(name, sizeof(name), "/localhost/nfd/rib/register/%s%0*u", head,
		         size == 8 ? 6 : 508, user * 1000 + i);
		rig_send(rig, faces[i % 2], INTEREST(name, .nonce = i));
		assert_int_equal(rig_discard(rig), 1);
	}
	return rig->node->rib.route_count - before;
}

static void a_users_connections_together_get_half_of_the_routes_that_are_left(void **state)
{
	struct rig *rig = small_node(state);

	assert_int_equal(take_routes(rig, 1, 8), ROUTES / 2);
	assert_int_equal(take_routes(rig, 2, 8), ROUTES / 4);
	while (nth_face(rig, 0))
		rig_remove_face(rig, nth_face(rig, 0));
	assert_int_equal(take_routes(rig, 1, 8), ROUTES / 2);
}

static void a_prefix_of_512_bytes_weighs_as_three(void **state)
{
	assert_int_equal(take_routes(small_node(state), 1, 512), (ROUTES / 2 + 2) / 3);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_sender_is_whatever_one_host_can_choose),
		RIG_TEST(each_user_gets_half_of_what_is_left_and_the_operator_the_last_sixteenth),
		RIG_TEST(one_host_gets_half_of_the_datagram_faces),
		RIG_TEST(silent_connections_give_way_only_while_over_half_of_the_places_are_taken),
		RIG_TEST(a_users_connections_together_get_half_of_the_routes_that_are_left),
		RIG_TEST(a_prefix_of_512_bytes_weighs_as_three),
	};

	return cmocka_run_group_tests(tests, rig_use_one_worker, NULL);
}

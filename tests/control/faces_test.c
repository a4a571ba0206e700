/* The life of a face: its number, its limits and its idle time-out, which is NFD's 600 seconds. */
#include <sys/socket.h>

#include "tests/support/rig.h"

static struct face_plan datagram_plan(uint16_t port, enum persistency persistency)
{
	return (struct face_plan){
		.face.endpoint = {.channel = 1, .family = AF_INET, .udp_port = port},
		.remote_uri = "udp4://192.0.2.1",
		.local_uri = "udp4://192.0.2.2",
		.persistency = persistency};
}

static uint32_t add_datagram_face(struct rig *rig, uint16_t port, enum persistency persistency)
{
	const struct face_plan plan = datagram_plan(port, persistency);

	return rig_add_face(rig, &plan);
}

static void assert_no_room(struct rig *rig, enum persistency persistency)
{
	const struct face_plan plan = datagram_plan(UINT16_MAX, persistency);
	struct error error;

	assert_null(faces_add(&rig->node->faces, &plan, rig->now_ns, &error));
	assert_non_null(strstr(error.text, "limits.faces"));
}

static void only_an_on_demand_datagram_face_goes_when_idle(void **state)
{
	struct rig *rig = *state;
	uint32_t on_demand = add_datagram_face(rig, 1, FACE_ON_DEMAND);
	uint32_t promoted = add_datagram_face(rig, 2, FACE_ON_DEMAND);
	uint32_t persistent = add_datagram_face(rig, 3, FACE_PERSISTENT);
	uint32_t stream = rig_add_face(rig, &(struct face_plan){.persistency = FACE_ON_DEMAND});
	const struct endpoint endpoint = rig_record(rig, on_demand)->face->endpoint;

	faces_set_persistency(&rig->node->faces, rig_record(rig, promoted), FACE_PERMANENT);
	rig_wait_ms(rig, 599999);
	assert_int_equal(face_find(&rig->node->forwarder.faces, &endpoint)->id, on_demand);
	rig_wait_ms(rig, 40000);
	assert_null(rig_record(rig, on_demand));
	assert_null(face_find(&rig->node->forwarder.faces, &endpoint));
	assert_true(rig_record(rig, promoted) && rig_record(rig, persistent) &&
	            rig_record(rig, stream));
	assert_int_equal(rig_settle(rig), NEVER_NS);
}

static void receiving_keeps_a_face_and_sending_does_not(void **state)
{
	struct rig *rig = *state;
	uint32_t talker = add_datagram_face(rig, 1, FACE_ON_DEMAND);
	uint32_t listener = add_datagram_face(rig, 2, FACE_ON_DEMAND);

	rig_route(rig, "/a", listener, 0);
	rig_wait_ms(rig, 500000);
	rig_send(rig, talker, INTEREST("/a"));
	assert_sent(rig, listener, INTEREST("/a"));
	rig_wait_ms(rig, 599999);
	assert_null(rig_record(rig, listener));
	rig_send(rig, talker, BYTES("\x64\x00"));
	rig_wait_ms(rig, 599999);
	assert_non_null(rig_record(rig, talker));
	rig_wait_ms(rig, 40000);
	assert_null(rig_record(rig, talker));
}

static void strangers_may_have_half_of_the_faces(void **state)
{
	struct rig *rig = *state;

	rig_restart(rig, &(struct rig_plan){.sizes.faces = 4});

	uint32_t first = add_datagram_face(rig, 1, FACE_ON_DEMAND);

	add_datagram_face(rig, 2, FACE_ON_DEMAND);
	assert_no_room(rig, FACE_ON_DEMAND);
	add_datagram_face(rig, 3, FACE_PERSISTENT);
	RIG_FACE(rig, .local = true);
	assert_no_room(rig, FACE_PERSISTENT);
	rig_remove_face(rig, first);
	add_datagram_face(rig, 1, FACE_ON_DEMAND);
}

static void a_new_face_never_gets_an_old_ones_number_or_its_data(void **state)
{
	struct rig *rig = *state;

	rig_restart(rig, &(struct rig_plan){.sizes.faces = 2});

	uint32_t producer = RIG_FACE(rig, .local = true);
	uint32_t consumer = RIG_FACE(rig, .local = true);

	rig_route(rig, "/a", producer, 0);
	for (uint32_t i = 0; i < 40; i++) {
		rig_send(rig, consumer, INTEREST("/a", .nonce = i, .selectors = MUST_BE_FRESH));
		assert_non_null(rig_read(rig, producer));

		uint32_t old = consumer;

		for (uint32_t turn = 0; turn <= i; turn++) {
			rig_remove_face(rig, consumer);
			consumer = RIG_FACE(rig, .local = true);
		}
		assert_true(consumer > old);
		assert_null(rig_record(rig, old));
		rig_send(rig, producer, DATA("/a"));
		assert_silent(rig);
	}
}

static void a_faces_counters_add_up_over_the_workers(void **state)
{
	struct rig *rig = *state;
	uint32_t id = RIG_FACE(rig, .local = true);
	const struct face_table *table = &rig->node->forwarder.faces;
	const struct wire interest = INTEREST("/a");

	for (unsigned i = 0; i < 10; i++)
		rig_send(rig, id, interest);
	assert_int_equal(rig_discard(rig), 10);
	assert_int_equal(face_count(table, face_get(table, id), COUNT_IN_INTERESTS), 10);
	assert_int_equal(face_count(table, face_get(table, id), COUNT_IN_BYTES),
	                 10 * interest.size);
	assert_int_equal(face_count(table, face_get(table, id), COUNT_OUT_NACKS), 10);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(only_an_on_demand_datagram_face_goes_when_idle),
		RIG_TEST(receiving_keeps_a_face_and_sending_does_not),
		RIG_TEST(strangers_may_have_half_of_the_faces),
		RIG_TEST(a_new_face_never_gets_an_old_ones_number_or_its_data),
		RIG_TEST(a_faces_counters_add_up_over_the_workers),
	};

	return RIG_RUN(tests);
}

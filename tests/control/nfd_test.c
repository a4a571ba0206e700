/* What of management depends on time or on the order of events. The rest is tested end to end. */
#include <stdio.h>

#include "control/nfd/verbs.h"
#include "tests/support/rig.h"

#define FLOOD 2000
/* faces/create with the Uri tcp4://127.0.0.1:1 */
#define CREATE "/localhost/nfd/faces/create/h%14r%12tcp4%3A%2F%2F127.0.0.1%3A1"

static uint32_t add_application(struct rig *rig, bool privileged)
{
	return rig_add_face(rig, &(struct face_plan){.face.local = true, .privileged = privileged});
}

static void ask(struct rig *rig, uint32_t face, const char *name)
{
	static uint32_t nonce;

	rig_send(rig, face, INTEREST(name, .nonce = ++nonce, .selectors = CAN_BE_PREFIX));
}

/* The number in the first field of the one element that the face's next Data holds. */
static uint64_t read_first_number(struct rig *rig, uint32_t face)
{
	const struct sent *sent = rig_read(rig, face);
	struct tlv outer = {0};
	struct tlv first = {0};
	uint64_t number = 0;

	assert_non_null(sent);

	const uint8_t *content = sent->packet.link.payload + sent->packet.content_at;

	assert_non_null(tlv_read(content, content + sent->packet.content_size, &outer));
	assert_non_null(tlv_read(outer.value, tlv_end(&outer), &first));
	assert_true(tlv_integer(&first, &number));
	return number;
}

/* Each request has a name of its own. Returns how many got their dataset at once. */
static size_t flood(struct rig *rig, uint32_t face)
{
	size_t served = 0;

	for (unsigned i = 0; i < FLOOD; i++) {
		char name[64];

		snprintf(name, sizeof(name), "/localhost/nfd/faces/list/%u", i);
		ask(rig, face, name);

		const struct sent *sent = rig_read(rig, face);

		served += sent && sent->packet.content_type == 0;
	}
	return served;
}

static void a_flood_of_requests_is_paced_and_its_queue_is_bounded(void **state)
{
	struct rig *rig = *state;
	uint32_t flooder = add_application(rig, false);

	assert_in_range(flood(rig, flooder), 200, 250);
	ask(rig, flooder, "/localhost/nfd/faces/list/more");
	assert_int_equal(read_first_number(rig, flooder), 503);
	rig_wait_ms(rig, 10);
	assert_in_range(rig_discard(rig), 8, 10);
	rig_wait_ms(rig, 1000);
	assert_in_range(rig_discard(rig), 54, 56);
}

static void a_flood_delays_no_operator_and_shuts_out_no_plain_request(void **state)
{
	struct rig *rig = *state;
	uint32_t other = add_application(rig, false);
	uint32_t admin = add_application(rig, true);

	flood(rig, add_application(rig, false));
	ask(rig, admin, "/localhost/nfd/faces/list");
	assert_int_equal(read_first_number(rig, admin), FACE_MANAGEMENT);
	ask(rig, other, "/localhost/nfd/faces/list");
	assert_silent(rig);
	rig_wait_ms(rig, 100);
	assert_int_equal(read_first_number(rig, other), FACE_MANAGEMENT);
	rig_discard(rig);
}

static void kept_versions_are_bounded_and_go_when_unread(void **state)
{
	struct rig *rig = *state;
	const struct datasets *datasets = &rig->node->management->datasets[false];
	uint32_t face = add_application(rig, false);

	for (unsigned i = 0; i < FLOOD; i++) {
		ask(rig, face, "/localhost/nfd/cs/info");
		assert_int_equal(rig_discard(rig), 1);
		rig_wait_ms(rig, 2);
	}
	assert_int_equal(datasets->kept_count, 1024);
	rig_wait_ms(rig, 10000);
	assert_int_equal(datasets->kept_count + datasets->kept_bytes, 0);
}

static void a_new_subscriber_hears_only_events_of_the_last_second(void **state)
{
	struct rig *rig = *state;
	uint32_t subscriber = add_application(rig, false);
	uint32_t other = add_application(rig, false);

	rig_wait_ms(rig, 1000);
	assert_counted(rig, DROP_UNSOLICITED, 0);
	ask(rig, subscriber, "/localhost/nfd/faces/events");
	assert_silent(rig);
	rig_remove_face(rig, other);
	rig_wait_ms(rig, 999);
	assert_int_equal(read_first_number(rig, subscriber), FACE_DESTROYED);
	ask(rig, subscriber, "/localhost/nfd/faces/events");
	assert_int_equal(read_first_number(rig, subscriber), FACE_DESTROYED);
}

/* A driver whose one link connects until the test says otherwise. */
static struct face_record *open_slowly(void *context,
                                       const struct face_request *request __rte_unused,
                                       bool *is_connecting, struct error *error)
{
	struct node *node = ((struct rig *)context)->node;
	const struct face_plan plan = {.remote_uri = "", .local_uri = "", .is_tentative = true};
	struct face_record *record;

	*is_connecting = true;
	TAILQ_FOREACH(record, &node->faces.all, order)
		if (record->is_tentative)
			return record;
	return faces_add(&node->faces, &plan, node->now_ns, error);
}

static void of_two_commands_for_a_connecting_face_one_makes_it(void **state)
{
	struct rig *rig = *state;
	uint32_t first = add_application(rig, true);
	uint32_t second = add_application(rig, true);

	rig->node->driver.open_link = open_slowly;
	ask(rig, first, CREATE "/1");
	rig_wait_ms(rig, 500);
	ask(rig, first, CREATE "/1");
	ask(rig, second, CREATE "/2");
	assert_silent(rig);
	assert_int_equal(rig->node->management->held_count, 2);
	faces_set_up(&rig->node->faces, rig_record(rig, second + 1), true);
	rig_settle(rig);
	assert_int_equal(read_first_number(rig, first), 200);
	assert_int_equal(read_first_number(rig, second), 409);
}

static void a_connecting_face_that_is_made_permanent_meanwhile_stays_so(void **state)
{
	struct rig *rig = *state;
	uint32_t admin = add_application(rig, true);

	rig->node->driver.open_link = open_slowly;
	ask(rig, admin, CREATE);

	struct face_record *record = rig_record(rig, admin + 1);

	faces_set_persistency(&rig->node->faces, record, FACE_PERMANENT);
	rig_settle(rig);
	assert_int_equal(read_first_number(rig, admin), 409);
	faces_set_up(&rig->node->faces, record, true);
	assert_int_equal(record->persistency, FACE_PERMANENT);
	assert_false(record->is_tentative);
}

static void a_face_that_never_connects_gets_504_and_no_event(void **state)
{
	struct rig *rig = *state;
	uint32_t admin = add_application(rig, true);
	uint32_t subscriber = add_application(rig, false);

	rig->node->driver.open_link = open_slowly;
	rig_wait_ms(rig, 1000);
	ask(rig, subscriber, "/localhost/nfd/faces/events");
	ask(rig, admin, CREATE);
	rig_remove_face(rig, subscriber + 1);
	rig_settle(rig);
	assert_int_equal(read_first_number(rig, admin), 504);
	/* The node may also stop while a command waits. */
	ask(rig, admin, CREATE "/again");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_flood_of_requests_is_paced_and_its_queue_is_bounded),
		RIG_TEST(a_flood_delays_no_operator_and_shuts_out_no_plain_request),
		RIG_TEST(kept_versions_are_bounded_and_go_when_unread),
		RIG_TEST(a_new_subscriber_hears_only_events_of_the_last_second),
		RIG_TEST(of_two_commands_for_a_connecting_face_one_makes_it),
		RIG_TEST(a_connecting_face_that_is_made_permanent_meanwhile_stays_so),
		RIG_TEST(a_face_that_never_connects_gets_504_and_no_event),
	};

	return RIG_RUN(tests);
}

/* NDNLPv2 as the pipeline uses it: header fields, pieces, and Data lent by the store. */
#include "tests/dataplane/scene.h"

static const uint8_t token[PIT_TOKEN_MAX] = "abcdefghijklmnopqrstuvwxyz01234";

static void a_token_returns_with_the_answer_and_never_goes_upstream(void **state)
{
	struct rig *rig = set_scene(state);
	char name[32];

	for (uint8_t size = 1; size <= PIT_TOKEN_MAX; size++) {
		snprintf(name, sizeof(name), "/a/%u", size);

		const struct wire asked =
			LINKED(INTEREST(name), .token = token, .token_size = size);
		const struct wire answer = LINKED(DATA(name), .token = token, .token_size = size);

		rig_send(rig, CONSUMER, asked);
		assert_sent(rig, NEAR, INTEREST(name));
		rig_send(rig, NEAR, LINKED(DATA(name), .token = token + 1, .token_size = 6));
		assert_sent(rig, CONSUMER, answer);
		assert_answered(rig, CONSUMER, asked, answer);
		assert_answered(rig, CONSUMER,
		                LINKED(INTEREST("/b"), .token = token, .token_size = size),
		                LINKED(INTEREST("/b"), .token = token, .token_size = size,
		                       .nack_reason = NACK_NO_ROUTE));
	}
}

static void a_congestion_mark_travels_with_its_packet_and_is_not_stored(void **state)
{
	struct rig *rig = set_scene(state);

	assert_fetched(rig, LINKED(INTEREST("/a/1"), .congestion_mark = 1),
	               LINKED(DATA("/a/1"), .congestion_mark = 1));
	assert_answered(rig, CONSUMER, INTEREST("/a/1"), DATA("/a/1"));
}

static bool marks_next_packet(struct rig *rig, size_t queued_bytes)
{
	face_note_queue(rig_record(rig, CONSUMER)->face, queued_bytes, rig->now_ns);
	rig_send(rig, CONSUMER, INTEREST("/a/1"));
	return rig_read(rig, CONSUMER)->packet.link.fields.congestion_mark;
}

/* NFD marks above 64 KiB, after 100 ms, and then after 100 / sqrt(marks + 1). */
static void a_queue_that_stays_long_marks_packets_ever_sooner(void **state)
{
	static const unsigned waits_ms[] = {100, 71, 58, 50};
	struct rig *rig = set_scene(state);

	assert_fetched(rig, INTEREST("/a/1"), DATA("/a/1"));
	for (unsigned episode = 0; episode < 2; episode++) {
		assert_false(marks_next_packet(rig, 64 * KIB + 1));
		for (size_t i = 0; i < RTE_DIM(waits_ms); i++) {
			rig_wait_ms(rig, waits_ms[i] - 1);
			assert_false(marks_next_packet(rig, 64 * KIB + 1));
			rig_wait_ms(rig, 1);
			assert_true(marks_next_packet(rig, 64 * KIB + 1));
		}
		rig_wait_ms(rig, 1000);
		assert_false(marks_next_packet(rig, 64 * KIB));
	}
}

static void a_mark_waits_for_a_packet_that_has_room_for_it(void **state)
{
	struct rig *rig = set_scene(state);

	rig_record(rig, CONSUMER)->face->mark_due = true;
	assert_fetched(rig, INTEREST("/a/1"), DATA("/a/1", .size = PACKET_MAX_SIZE));
	assert_forwarded(rig, CONSUMER, INTEREST("/a/2"), NEAR);
	rig_send(rig, NEAR, DATA("/a/2"));
	assert_sent(rig, CONSUMER, LINKED(DATA("/a/2"), .congestion_mark = 1));
}

static void incoming_face_id_goes_only_to_faces_that_enable_it(void **state)
{
	struct rig *rig = set_scene(state);
	uint32_t router = RIG_FACE(rig, .local = true, .local_fields = true);

	rig_route(rig, "/b", router, 0);
	rig_send(rig, CONSUMER, LINKED(INTEREST("/b"), .incoming_face = 9999));
	assert_sent(rig, router, LINKED(INTEREST("/b"), .incoming_face = CONSUMER));
	assert_forwarded(rig, router, INTEREST("/a/1"), NEAR);
	rig_send(rig, NEAR, DATA("/a/1"));
	assert_sent(rig, router, LINKED(DATA("/a/1"), .incoming_face = NEAR));
	assert_answered(rig, router, INTEREST("/a/1"),
	                LINKED(DATA("/a/1"), .incoming_face = FACE_CONTENT_STORE));
}

static void next_hop_face_id_overrides_the_fib_on_faces_that_enable_it(void **state)
{
	struct rig *rig = set_scene(state);
	uint32_t router = RIG_FACE(rig, .local = true, .local_fields = true);

	assert_absorbed(rig, APPLICATION, LINKED(INTEREST("/a/1"), .next_hop_face = FAR));
	assert_counted(rig, DROP_LOCAL_FIELD, 1);
	rig_send(rig, router, LINKED(INTEREST("/a/1"), .next_hop_face = FAR));
	assert_sent(rig, FAR, INTEREST("/a/1"));
	assert_forwarded(rig, FAR, LINKED(INTEREST("/a/1"), .nack_reason = NACK_NO_ROUTE), router);
	rig_send(rig, router, LINKED(INTEREST("/a/2"), .next_hop_face = 9999));
	assert_nacked(rig, router, INTEREST("/a/2"), NACK_NO_ROUTE);
}

static void idle_and_malformed_frames_are_counted_and_change_nothing(void **state)
{
	struct rig *rig = set_scene(state);

	assert_absorbed(rig, CONSUMER, BYTES("\x64\x00"));
	assert_counted(rig, IDLE_PACKETS, 1);
	assert_absorbed(rig, CONSUMER, BYTES("\x64\x05\x50"));
	assert_counted(rig, DROP_MALFORMED_LINK, 1);
	assert_absorbed(rig, CONSUMER, BYTES("\x05\x02\x07\x00"));
	assert_counted(rig, DROP_MALFORMED, 1);
	assert_absorbed(rig, 9999, INTEREST("/a/1"));
	assert_counted(rig, DROP_NO_FACE, 1);
	assert_pending(rig, 0);
}

static void a_packet_has_at_most_8800_bytes(void **state)
{
	struct rig *rig = set_scene(state);
	const struct wire largest = DATA("/a/1", .size = 8800);

	assert_int_equal(largest.size, 8800);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, NEAR, DATA("/a/1", .size = 8801));
	assert_counted(rig, DROP_TOO_LARGE, 1);
	assert_forwarded(rig, NEAR, largest, CONSUMER);
	assert_answered(rig, CONSUMER, INTEREST("/a/1"), largest);
}

static void an_interest_of_8800_bytes_fails_over_and_is_nacked_whole(void **state)
{
	struct rig *rig = set_scene(state);
	char name[PACKET_MAX_SIZE] = "/a/";

	memset(name + 3, 'x', 8779);

	const struct wire interest = INTEREST(name);
	const struct wire nack = LINKED(interest, .nack_reason = NACK_NO_ROUTE);

	assert_int_equal(interest.size, 8800);
	assert_forwarded(rig, CONSUMER, interest, NEAR);
	rig_send(rig, NEAR, nack);
	assert_sent(rig, FAR, interest);
	assert_forwarded(rig, FAR, nack, CONSUMER);
}

/* The rig has checked each against the MTU. Returns how many frames made up the Data. */
static size_t read_pieces(struct rig *rig, uint32_t face, const struct wire *data,
                          size_t token_size, struct wire *frames)
{
	struct wire whole = {0};
	struct lp_piece first = {0};
	size_t count = 0;

	for (const struct sent *sent; (sent = rig_read(rig, face)); count++) {
		const struct lp_frame *link = &sent->packet.link;

		first = count == 0 ? link->piece : first;
		assert_int_equal(link->fields.token_size, count == 0 ? token_size : 0);
		if (sent->kind == PACKET_PIECE) {
			assert_int_equal(link->piece.index, count);
			assert_int_equal(link->piece.count, first.count);
			assert_int_equal(link->piece.sequence, first.sequence + count);
		}
		memcpy(whole.bytes + whole.size, link->payload, link->payload_size);
		whole.size += link->payload_size;
		frames[count] = sent->frame;
	}
	assert_int_equal(whole.size, data->size);
	assert_memory_equal(whole.bytes, data->bytes, data->size);
	return count;
}

/* The node sends Data over a narrow link, and is given the same frames back, last first. */
static void cross_narrow_link(struct rig *rig, uint32_t narrow, size_t size, uint8_t token_size)
{
	static struct wire frames[64];
	char name[32];

	snprintf(name, sizeof(name), "/a/%zu/%u", size, token_size);

	const struct wire data = DATA(name, .size = size);
	const struct wire whole =
		token_size ? LINKED(data, .token = token, .token_size = token_size) : data;

	rig_send(rig, narrow, LINKED(INTEREST(name), .token = token, .token_size = token_size));
	assert_sent(rig, NEAR, INTEREST(name));
	rig_send(rig, NEAR, data);

	size_t count = read_pieces(rig, narrow, &data, token_size, frames);

	assert_int_equal(count == 1, whole.size <= rig_record(rig, narrow)->face->mtu);
	assert_forwarded(rig, CONSUMER, INTEREST(name), NEAR);
	while (count > 0)
		rig_send(rig, NEAR, frames[--count]);
	assert_sent(rig, CONSUMER, data);
}

static void data_of_every_size_near_a_limit_crosses_a_narrow_link(void **state)
{
	static const uint16_t mtus[] = {FACE_MIN_MTU, 280, 1500, FRAME_SMALL_SIZE, PACKET_MAX_SIZE};

	rig_restart(*state, &(struct rig_plan){.scheme = "none"});

	struct rig *rig = set_scene(state);

	for (size_t i = 0; i < RTE_DIM(mtus); i++) {
		uint32_t narrow = RIG_FACE(rig, .mtu = mtus[i]);
		const size_t limits[] = {mtus[i] + 4, 2 * (size_t)mtus[i], PACKET_MAX_SIZE};

		for (size_t j = 0; j < RTE_DIM(limits); j++) {
			for (size_t size = limits[j] - 100;
			     size <= RTE_MIN(limits[j], (size_t)PACKET_MAX_SIZE); size++) {
				cross_narrow_link(rig, narrow, size, 0);
				cross_narrow_link(rig, narrow, size, PIT_TOKEN_MAX);
			}
		}
	}
	assert_counted(rig, DROP_REASSEMBLY, 0);
}

static void pieces_join_only_from_one_face_and_within_half_a_second(void **state)
{
	static struct wire frames[2];

	rig_restart(*state, &(struct rig_plan){.scheme = "none"});

	struct rig *rig = set_scene(state);
	uint32_t narrow = RIG_FACE(rig, .mtu = 1500);
	const struct wire data = DATA("/a/1", .size = 2000);

	assert_forwarded(rig, narrow, INTEREST("/a/1"), NEAR);
	rig_send(rig, NEAR, data);
	assert_int_equal(read_pieces(rig, narrow, &data, 0, frames), 2);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/1"), NEAR);
	assert_absorbed(rig, NEAR, frames[0]);
	assert_absorbed(rig, NEAR, frames[0]);
	assert_absorbed(rig, FAR, frames[1]);
	rig_wait_ms(rig, 500);
	assert_absorbed(rig, NEAR, frames[1]);
	rig_wait_ms(rig, 499);
	rig_send(rig, NEAR, frames[0]);
	assert_sent(rig, CONSUMER, data);
}

static void lent_data_outlives_its_eviction(void **state)
{
	rig_restart(*state, &(struct rig_plan){.sizes.cache_entries = 8});

	struct rig *rig = set_scene(state);
	uint32_t port = RIG_FACE(rig, .chains = true);
	const struct wire data = DATA("/a/lent", .size = 4000);
	char name[32];

	assert_fetched(rig, INTEREST("/a/lent"), data);
	rig->holding = true;
	assert_answered(rig, port, LINKED(INTEREST("/a/lent"), .token = token, .token_size = 8),
	                LINKED(data, .token = token, .token_size = 8));
	rig->holding = false;
	assert_int_equal(rig->held[0]->nb_segs, 2);
	for (uint8_t i = 1; i < 200; i++) {
		snprintf(name, sizeof(name), "/a/%u", i);
		assert_fetched(rig, INTEREST(name), DATA(name, .size = 4000, .salt = i));
	}
	assert_forwarded(rig, CONSUMER, INTEREST("/a/lent"), NEAR);
	assert_memory_equal(frame_bytes(rig->held[0]->next), data.bytes, data.size);
}

static void stored_data_of_every_size_is_served_whole_with_or_without_lending(void **state)
{
	static const size_t limits[] = {STORE_LENDS_FROM, FRAME_SMALL_SIZE, PACKET_MAX_SIZE - 60};
	struct rig *rig = set_scene(state);
	uint32_t port = RIG_FACE(rig, .chains = true);
	char name[32];

	for (size_t i = 0; i < RTE_DIM(limits); i++) {
		for (size_t size = limits[i] - 60; size <= limits[i] + 60; size++) {
			snprintf(name, sizeof(name), "/a/%zu", size);

			const struct wire data = DATA(name, .size = size);

			assert_fetched(rig, INTEREST(name), data);
			assert_answered(rig, port, INTEREST(name), data);
			assert_answered(rig, CONSUMER,
			                LINKED(INTEREST(name), .token = token, .token_size = 32),
			                LINKED(data, .token = token, .token_size = 32));
		}
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_token_returns_with_the_answer_and_never_goes_upstream),
		RIG_TEST(a_congestion_mark_travels_with_its_packet_and_is_not_stored),
		RIG_TEST(a_queue_that_stays_long_marks_packets_ever_sooner),
		RIG_TEST(a_mark_waits_for_a_packet_that_has_room_for_it),
		RIG_TEST(incoming_face_id_goes_only_to_faces_that_enable_it),
		RIG_TEST(next_hop_face_id_overrides_the_fib_on_faces_that_enable_it),
		RIG_TEST(idle_and_malformed_frames_are_counted_and_change_nothing),
		RIG_TEST(a_packet_has_at_most_8800_bytes),
		RIG_TEST(an_interest_of_8800_bytes_fails_over_and_is_nacked_whole),
		RIG_TEST(data_of_every_size_near_a_limit_crosses_a_narrow_link),
		RIG_TEST(pieces_join_only_from_one_face_and_within_half_a_second),
		RIG_TEST(lent_data_outlives_its_eviction),
		RIG_TEST(stored_data_of_every_size_is_served_whole_with_or_without_lending),
	};

	return RIG_RUN(tests);
}

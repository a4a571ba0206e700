/* Who gets a place in a PIT that is running out of them. */
#include "tests/dataplane/scene.h"

#define HOUR_MS 3600000

static struct rig *scene_with_pit(void **state, size_t entries)
{
	rig_restart(*state, &(struct rig_plan){.sizes.pit_entries = entries});
	return set_scene(state);
}

/* Asks for so many names that every shard has had more than it takes. `padding` lengthens them. */
static void flood(struct rig *rig, uint32_t face, size_t capacity, int padding)
{
	char name[2048];

	for (unsigned i = 0; i < 20 * capacity; i++) {
		snprintf(name, sizeof(name), "/a/%u/%0*u", face, padding, i);
		rig_send(rig, face, INTEREST(name, .lifetime_ms = HOUR_MS));
		rig_discard(rig);
	}
}

static void assert_served(struct rig *rig, unsigned names, int padding)
{
	char name[2048];

	for (unsigned i = 0; i < names; i++) {
		snprintf(name, sizeof(name), "/a/wanted/%0*u", padding, i);
		assert_fetched(rig, INTEREST(name), DATA(name));
	}
}

static void one_face_is_refused_the_last_eighth(void **state)
{
	struct rig *rig = scene_with_pit(state, 128);

	flood(rig, THIRD_CONSUMER, 128, 1);
	assert_pending(rig, 112);
	assert_counted(rig, DROP_PIT_SHARE, 20 * 128 - 112);
	assert_refused(rig, THIRD_CONSUMER, INTEREST("/a/1"), NACK_CONGESTION);
	assert_served(rig, 20, 1);
}

static void a_refused_face_still_has_hits_and_keeps_its_entries(void **state)
{
	struct rig *rig = scene_with_pit(state, 32);

	assert_fetched(rig, INTEREST("/a/stored"), DATA("/a/stored"));
	assert_forwarded(rig, SECOND_CONSUMER, INTEREST("/a/0"), NEAR);
	assert_absorbed(rig, CONSUMER, INTEREST("/a/0", .nonce = 1));
	flood(rig, CONSUMER, 32, 1);
	assert_answered(rig, CONSUMER, INTEREST("/a/stored"), DATA("/a/stored"));
	assert_absorbed(rig, CONSUMER, INTEREST("/a/0", .nonce = 2));
	rig_send(rig, NEAR, DATA("/a/0"));
	assert_sent(rig, SECOND_CONSUMER, DATA("/a/0"));
	assert_sent(rig, CONSUMER, DATA("/a/0"));
}

static void a_share_comes_back_as_entries_expire(void **state)
{
	struct rig *rig = scene_with_pit(state, 128);

	flood(rig, CONSUMER, 128, 600);
	rig_wait_ms(rig, HOUR_MS + 2);
	assert_pending(rig, 0);
	flood(rig, CONSUMER, 128, 1);
	assert_pending(rig, 112);
}

static void long_interests_count_by_their_size(void **state)
{
	struct rig *rig = scene_with_pit(state, 1024);

	/* Each is between 1,792 and 2,048 bytes, which takes eight places. */
	flood(rig, THIRD_CONSUMER, 64, 1900);
	assert_pending(rig, 896 / 8);
	assert_served(rig, 20, 1900);
}

static void faces_that_flood_in_turn_leave_a_light_user_served(void **state)
{
	struct rig *rig = scene_with_pit(state, 512);

	for (unsigned i = 0; i < 12; i++)
		flood(rig, RIG_FACE(rig, .local = false), 64, 1);
	assert_served(rig, 50, 1);
}

static void a_face_that_floods_and_leaves_gives_up_all_but_shared_entries(void **state)
{
	struct rig *rig = scene_with_pit(state, 32);

	assert_forwarded(rig, THIRD_CONSUMER, INTEREST("/a/0"), NEAR);
	assert_absorbed(rig, SECOND_CONSUMER, INTEREST("/a/0", .nonce = 1));
	flood(rig, THIRD_CONSUMER, 32, 1);
	rig_remove_face(rig, THIRD_CONSUMER);
	flood(rig, CONSUMER, 32, 1);
	/* The share is 28 places. The entry that another face waits on has one and a quarter. */
	assert_counted(rig, UNSATISFIED, 26);
	assert_forwarded(rig, NEAR, DATA("/a/0"), SECOND_CONSUMER);
}

static void a_pit_with_no_place_left_says_that_it_is_full(void **state)
{
	struct rig *rig = scene_with_pit(state, 4);

	flood(rig, CONSUMER, 4, 1);
	assert_pending(rig, 4);
	assert_counted(rig, DROP_PIT_FULL, 76);
	assert_refused(rig, CONSUMER, INTEREST("/a/1"), NACK_CONGESTION);
}

/* Each face asks for the same names, with nonces of its own. */
static void flood_together(struct rig *rig, const uint32_t *faces, size_t count, unsigned first,
                           unsigned names)
{
	char name[64];

	for (size_t face = 0; face < count; face++) {
		for (unsigned i = first; i < first + names; i++) {
			snprintf(name, sizeof(name), "/a/shared/%u", i);
			rig_send(rig, faces[face],
			         INTEREST(name, .lifetime_ms = HOUR_MS, .nonce = 1 + face));
			rig_discard(rig);
		}
		rig_wait_ms(rig, 20);
	}
}

static void faces_that_share_their_entries_leave_a_light_user_served(void **state)
{
	struct rig *rig = scene_with_pit(state, 512);

	for (unsigned round = 0; round < 24; round++)
		flood_together(rig, (uint32_t[]){RIG_FACE(rig, .local = false), THIRD_CONSUMER}, 2,
		               round * 64, 64);
	assert_served(rig, 50, 1);
}

static void many_faces_on_few_names_leave_room_to_join_and_for_long_interests(void **state)
{
	struct rig *rig = scene_with_pit(state, 4096);
	uint32_t faces[24];

	for (size_t i = 0; i < RTE_DIM(faces); i++)
		faces[i] = RIG_FACE(rig, .local = false);
	flood_together(rig, faces, RTE_DIM(faces), 0, 2000);
	assert_served(rig, 20, 600);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/0"), NEAR);
	assert_absorbed(rig, SECOND_CONSUMER, INTEREST("/a/0", .nonce = 1));
}

static void too_many_entries_for_one_name_cost_other_faces_nothing(void **state)
{
	struct rig *rig = scene_with_pit(state, 4096);
	char name[128];

	flood(rig, CONSUMER, 20, 1);
	for (unsigned i = 0; i < 200; i++) {
		snprintf(name, sizeof(name), "/a/x/sha256digest=%064x", i);
		rig_send(rig, i < 32 ? THIRD_CONSUMER : SECOND_CONSUMER, INTEREST(name));
		rig_discard(rig);
	}
	assert_counted(rig, DROP_PIT_FULL, 200 - 32);
	assert_pending(rig, 400 + 32);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(one_face_is_refused_the_last_eighth),
		RIG_TEST(a_refused_face_still_has_hits_and_keeps_its_entries),
		RIG_TEST(a_share_comes_back_as_entries_expire),
		RIG_TEST(long_interests_count_by_their_size),
		RIG_TEST(faces_that_flood_in_turn_leave_a_light_user_served),
		RIG_TEST(a_face_that_floods_and_leaves_gives_up_all_but_shared_entries),
		RIG_TEST(a_pit_with_no_place_left_says_that_it_is_full),
		RIG_TEST(faces_that_share_their_entries_leave_a_light_user_served),
		RIG_TEST(many_faces_on_few_names_leave_room_to_join_and_for_long_interests),
		RIG_TEST(too_many_entries_for_one_name_cost_other_faces_nothing),
	};

	return RIG_RUN(tests);
}

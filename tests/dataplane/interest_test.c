/* Where Interests go. Expected values are NFD's, from its Developer's Guide and its defaults. */
#include "tests/dataplane/scene.h"

static void an_interest_takes_the_cheapest_hop_of_the_longest_prefix(void **state)
{
	struct rig *rig = set_scene(state);

	rig_route(rig, "/a/b/c", APPLICATION, 5);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b"), NEAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/c"), APPLICATION);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/c/d"), APPLICATION);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/cd"), NEAR);
	assert_forwarded(rig, CONSUMER, INTEREST("/a/b/32=c"), NEAR);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(an_interest_takes_the_cheapest_hop_of_the_longest_prefix),
	};

	return RIG_RUN(tests);
}

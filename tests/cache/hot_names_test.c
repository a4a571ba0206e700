#include <stdio.h>

#include "cache/hot_names.h"
#include "tests/support/check.h"

static const struct hash_key key = {0x243f6a8885a308d3, 0x13198a2e03707344};

static uint64_t count_name(struct hot_names *hot, uint64_t number, size_t padding,
                           struct random *random, uint64_t now_ns)
{
	static const uint8_t zeroes[HOT_NAME_SIZE];
	struct tlv_writer name = {0};
	struct hashed_name hashed;

	tlv_write_integer(&name, COMPONENT_SEGMENT, number);
	tlv_write(&name, COMPONENT_GENERIC, zeroes, padding);
	assert_true(name_hash(&key, (struct name){name.bytes, name.size}, &hashed));
	hot_names_count(hot, &hashed, 1, random, now_ns);
	tlv_writer_free(&name);
	return hashed.key_hash;
}

static const struct hot_name *listed(const struct hot_names *hot, uint64_t hash)
{
	size_t place = 0;

	while (place < (size_t)hot->set_count * HOT_WAYS - 1 && hot->names[place].hash != hash)
		place++;
	assert_int_equal(hot->names[place].hash, hash);
	return &hot->names[place];
}

static void a_popular_name_is_found_among_many_that_never_repeat(void **state __rte_unused)
{
	struct random random = {1};
	struct hot_names hot;
	uint64_t hash = 0;

	hot_names_init(&hot, 64);
	for (uint64_t i = 1; i <= 100000; i++) {
		count_name(&hot, i, 0, &random, 0);
		if (i > 50000 && i % 10 == 0)
			hash = count_name(&hot, 0, 0, &random, 0);
	}
	assert_in_range(hot_name_requests(listed(&hot, hash), 0), 1000, 5000);
	hot_names_free(&hot);
}

static void counts_last_for_the_present_window_and_the_next(void **state __rte_unused)
{
	struct random random = {1};
	struct hot_names hot;

	hot_names_init(&hot, 8);
	count_name(&hot, 1, HOT_NAME_SIZE, &random, 0);

	const struct hot_name *name =
		listed(&hot, count_name(&hot, 1, HOT_NAME_SIZE, &random, HOT_WINDOW_NS));

	assert_int_equal(hot_name_requests(name, HOT_WINDOW_NS), 2);
	assert_int_equal(hot_name_requests(name, 2 * HOT_WINDOW_NS), 1);
	assert_int_equal(hot_name_requests(name, 3 * HOT_WINDOW_NS), 0);
	/* Only its first component fits. */
	assert_true(name->is_cut);
	assert_int_equal(name->size, 3);
	hot_names_free(&hot);
}

static void samples_are_bounded_and_their_weights_add_up_to_the_load(void **state __rte_unused)
{
	const uint64_t bursts = 200000;
	struct hot_names hot;
	uint64_t samples = 0;
	uint64_t weights = 0;

	hot_names_init(&hot, 8);
	for (uint64_t burst = 0; burst < bursts; burst++) {
		struct hot_sample sample = hot_names_plan(&hot, 64, burst * NS_PER_SECOND / bursts);

		samples += sample.count;
		weights += sample.count * sample.weight;
	}
	assert_in_range(samples, HOT_SAMPLES_PER_SECOND, 2 * HOT_SAMPLES_PER_SECOND);
	assert_int_equal(weights + hot.unsampled, 64 * bursts);
	hot_names_free(&hot);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_popular_name_is_found_among_many_that_never_repeat),
		cmocka_unit_test(counts_last_for_the_present_window_and_the_next),
		cmocka_unit_test(samples_are_bounded_and_their_weights_add_up_to_the_load),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

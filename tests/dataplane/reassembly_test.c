#include "tests/support/samples.h"

#include "dataplane/wire/reassembly.h"

static struct reassembly reassembly;
static uint8_t whole[PACKET_MAX_SIZE + LP_MAX_FRAGMENTS];
static uint64_t now_ns;

/* One set, so that every packet competes for the same places. */
static int set_up(void **state __rte_unused)
{
	now_ns = 0;
	for (size_t i = 0; i < sizeof(whole); i++)
		whole[i] = (uint8_t)mix64(i);
	return !reassembly_init(&reassembly, REASSEMBLY_WAYS);
}

static int tear_down(void **state __rte_unused)
{
	reassembly_free(&reassembly);
	return 0;
}

/* Adds one of `count` equal pieces. Its token is its index, in a buffer that does not last. */
static struct reassembly_result add(struct partial_key key, uint16_t index, uint16_t count,
                                    size_t size)
{
	uint8_t token = (uint8_t)index;
	const struct lp_frame piece = {.fields = {.token = &token, .token_size = 1},
	                               .piece = {key.first_sequence + index, index, count},
	                               .payload = whole + index * size,
	                               .payload_size = size};

	return reassembly_add(&reassembly, &key, mix64(key.first_sequence), &piece, now_ns);
}

static struct partial_key key_of(uint32_t face, uint64_t first_sequence)
{
	return (struct partial_key){.first_sequence = first_sequence, .face = face};
}

static void assert_whole(struct reassembly_result result, size_t size)
{
	static uint8_t bytes[LP_MAX_HEADER + PACKET_MAX_SIZE];
	struct lp_frame frame;
	struct tlv outer;

	assert_non_null(result.complete);
	uint8_t *end = bytes + reassembly_write(result.complete, bytes);

	assert_ptr_equal(tlv_read(bytes, end, &outer), end);
	assert_true(lp_parse(&outer, &frame));
	assert_same_bytes((struct name){frame.payload, frame.payload_size},
	                  (struct name){whole, size});
	assert_same_bytes((struct name){frame.fields.token, frame.fields.token_size},
	                  sample_hex("00"));
}

static void
pieces_in_any_order_make_the_packet_with_the_first_ones_fields(void **state __rte_unused)
{
	static const uint16_t counts[] = {2, 400, 8, 11, 400, 2};
	struct random random = {13};

	for (size_t round = 0; round < RTE_DIM(counts); round++) {
		uint16_t count = counts[round];
		uint16_t waiting[LP_MAX_FRAGMENTS];

		for (uint16_t i = 0; i < count; i++)
			waiting[i] = i;
		for (unsigned left = count; left > 0; left--) {
			uint16_t *next = &waiting[random_below(&random, left)];
			struct reassembly_result result =
				add(key_of(1, UINT64_MAX), *next, count, PACKET_MAX_SIZE / count);

			*next = waiting[left - 1];
			assert_false(result.dropped);
			if (left > 1)
				assert_null(result.complete);
			else
				assert_whole(result, PACKET_MAX_SIZE);
		}
	}
}

static void faces_senders_and_sequences_do_not_mix(void **state __rte_unused)
{
	static const struct partial_key keys[] = {{1, 1, 1}, {2, 1, 1}, {1, 2, 1}, {1, 1, 2}};

	for (size_t i = 0; i < RTE_DIM(keys); i++)
		assert_false(add(keys[i], 0, 2, 10 + i).dropped);
	for (size_t i = 0; i < RTE_DIM(keys); i++)
		assert_whole(add(keys[i], 1, 2, 10 + i), 2 * (10 + i));
}

static void a_repeated_or_miscounted_piece_is_dropped_and_harms_nothing(void **state __rte_unused)
{
	add(key_of(1, 1), 0, 2, 10);
	assert_true(add(key_of(1, 1), 0, 2, 10).dropped);
	assert_true(add(key_of(1, 1), 2, 3, 10).dropped);
	assert_whole(add(key_of(1, 1), 1, 2, 10), 20);
}

static void pieces_cannot_add_up_to_more_than_a_packet(void **state __rte_unused)
{
	add(key_of(1, 1), 0, 2, 4400);
	struct reassembly_result result = add(key_of(1, 1), 1, 2, 4401);

	assert_true(result.dropped);
	assert_null(result.complete);
}

/* As in NFD, the half second runs from the latest piece. */
static void a_packet_is_given_up_after_half_a_second_without_a_piece(void **state __rte_unused)
{
	add(key_of(1, 1), 0, 3, 10);
	add(key_of(1, 9), 0, 2, 10);
	now_ns = 500 * NS_PER_MS - 1;
	add(key_of(1, 1), 1, 3, 10);
	now_ns++;
	assert_null(add(key_of(1, 9), 1, 2, 10).complete);
	assert_whole(add(key_of(1, 1), 2, 3, 10), 30);
}

static void a_flood_from_one_face_displaces_only_its_own_packets(void **state __rte_unused)
{
	for (uint32_t face = 1; face < REASSEMBLY_WAYS; face++)
		add(key_of(face, 1), 0, 2, 10);
	for (now_ns = 1; now_ns < 100; now_ns++)
		assert_int_equal(add(key_of(99, 2 * now_ns), 0, 2, 10).dropped, now_ns > 1);
	for (uint32_t face = 1; face < REASSEMBLY_WAYS; face++)
		assert_whole(add(key_of(face, 1), 1, 2, 10), 20);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(
			pieces_in_any_order_make_the_packet_with_the_first_ones_fields, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(faces_senders_and_sequences_do_not_mix, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_repeated_or_miscounted_piece_is_dropped_and_harms_nothing, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(pieces_cannot_add_up_to_more_than_a_packet, set_up,
	                                        tear_down),
		cmocka_unit_test_setup_teardown(
			a_packet_is_given_up_after_half_a_second_without_a_piece, set_up,
			tear_down),
		cmocka_unit_test_setup_teardown(
			a_flood_from_one_face_displaces_only_its_own_packets, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

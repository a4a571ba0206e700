/* NDNLPv2. The type numbers and the rules are those of ndn-cxx. */
#include "tests/support/samples.h"

#include "dataplane/wire/lp.h"

#define SEQUENCE "5108 0102030405060708 "
#define EVERY_FIELD                                                           \
	SEQUENCE "520101 53020190 6202AABB FD032005 FD03210196 FD032C020101 " \
		 "FD03300107 FD033405 FD03350101 FD03400101 5001 EE"

static struct lp_frame frame;

static bool parse(const char *fields)
{
	struct name value = sample_hex(fields);

	return lp_parse(&(struct tlv){LP_PACKET, value.size, value.bytes}, &frame);
}

static void every_field_is_read_and_written_back_the_same(void **state __rte_unused)
{
	uint8_t header[LP_MAX_HEADER];

	assert_true(parse(EVERY_FIELD));
	assert_int_equal(frame.piece.sequence, UINT64_C(0x0102030405060708));
	assert_int_equal(frame.piece.index, 1);
	assert_int_equal(frame.piece.count, 400);
	assert_same_bytes((struct name){frame.fields.token, frame.fields.token_size},
	                  sample_hex("AABB"));
	assert_int_equal(frame.fields.nack_reason, NACK_NO_ROUTE);
	assert_int_equal(frame.fields.incoming_face, 257);
	assert_int_equal(frame.fields.next_hop_face, 7);
	assert_true(frame.fields.no_cache);
	assert_int_equal(frame.fields.congestion_mark, 1);
	assert_same_bytes((struct name){frame.payload, frame.payload_size}, sample_hex("EE"));

	size_t size = lp_put_header(header, &frame.fields, &frame.piece, 1);

	header[size] = 0xEE;
	assert_same_bytes((struct name){header, size + 1}, sample_hex("643A" EVERY_FIELD));
}

static void absent_fields_mean_one_whole_packet(void **state __rte_unused)
{
	assert_true(parse("5001 EE"));
	assert_true(lp_fields_are_empty(&frame.fields));
	assert_int_equal(frame.piece.index, 0);
	assert_int_equal(frame.piece.count, 1);
	assert_true(parse(SEQUENCE));
	assert_null(frame.payload);
}

static void a_nack_with_no_known_reason_is_still_a_nack(void **state __rte_unused)
{
	static const char *const cases[] = {"FD032000", "FD032005 FD03210100",
	                                    "FD032006 FD0321020132"};
	uint8_t header[LP_MAX_HEADER];

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		assert_true(parse(cases[i]));
		assert_int_equal(frame.fields.nack_reason, NACK_UNSPECIFIED);
	}
	assert_same_bytes((struct name){header, lp_put_header(header, &frame.fields, NULL, 9)},
	                  sample_hex("640F FD032000 5009"));
}

static void wide_numbers_do_not_wrap_round_to_small_ones(void **state __rte_unused)
{
	assert_true(parse("FD033008 0000000100000007 FD034002 0100"));
	assert_int_equal(frame.fields.next_hop_face, UINT32_MAX);
	assert_int_equal(frame.fields.congestion_mark, UINT8_MAX);
	assert_false(parse(SEQUENCE "5304 00010002 5001 EE"));
}

static void
unknown_fields_are_ignored_from_800_to_959_with_two_low_bits_clear(void **state __rte_unused)
{
	assert_true(parse("FD032400 FD034408 00*8 FD034408 01*8 FD03BC00 5001 EE"));
	assert_false(parse("FD031C00 5001 EE"));
	assert_false(parse("FD032500 5001 EE"));
	assert_false(parse("FD032600 5001 EE"));
	assert_false(parse("FD03C000 5001 EE"));
	assert_false(parse("6000 5001 EE"));
}

static void a_malformed_header_is_refused(void **state __rte_unused)
{
	static const char *const cases[] = {"5001 EE 6201AA",
	                                    "5001 EE 5001 EE",
	                                    "6201AA 6201AA",
	                                    "6201AA" SEQUENCE,
	                                    "6200",
	                                    "6221 AA*33",
	                                    "6202AA",
	                                    "5104 01020304",
	                                    "530102 5001 EE",
	                                    "520101 5001 EE",
	                                    SEQUENCE "520102 530102 5001 EE",
	                                    SEQUENCE "530100 5001 EE",
	                                    SEQUENCE "53020191 5001 EE",
	                                    "FD032001 FD",
	                                    "FD032004 FD032100",
	                                    "FD033400",
	                                    "FD033405 FD03350102",
	                                    "FD034000",
	                                    "FD033003 010203"};

	for (size_t i = 0; i < RTE_DIM(cases); i++)
		if (parse(cases[i]))
			assert_string_equal(cases[i], "a header that is refused");
}

static void the_largest_header_fits_its_bound(void **state __rte_unused)
{
	const struct lp_fields fields = {.token = sample_hex("AA*32").bytes,
	                                 .token_size = PIT_TOKEN_MAX,
	                                 .incoming_face = UINT32_MAX,
	                                 .next_hop_face = UINT32_MAX,
	                                 .nack_reason = NACK_DUPLICATE,
	                                 .congestion_mark = UINT8_MAX,
	                                 .no_cache = true};
	uint8_t header[2 * LP_MAX_HEADER];

	assert_true(lp_put_header(header, &fields, &(struct lp_piece){UINT64_MAX, 399, 400},
	                          PACKET_MAX_SIZE) <= LP_MAX_HEADER);
}

static enum frame_extent measure(const char *hex)
{
	struct name stream = sample_hex(hex);
	size_t size;

	return frame_measure(stream.bytes, stream.size, &size);
}

static void a_stream_yields_a_frame_only_once_it_is_whole(void **state __rte_unused)
{
	struct name stream = sample_hex("06FD0100 AA*256 0500");
	size_t size = 0;

	for (size_t available = 0; available <= stream.size; available++)
		assert_int_equal(frame_measure(stream.bytes, available, &size),
		                 available < 260 ? FRAME_PARTIAL : FRAME_WHOLE);
	assert_int_equal(size, 260);
}

static void a_stream_cannot_go_on_after_an_oversized_or_unreadable_header(void **state __rte_unused)
{
	assert_int_equal(measure("64FD237C"), FRAME_PARTIAL);
	assert_int_equal(measure("64FD237D"), FRAME_GARBAGE);
	assert_int_equal(measure("64FEFFFFFFFF"), FRAME_GARBAGE);
	assert_int_equal(measure("00*10"), FRAME_GARBAGE);
	assert_int_equal(measure("FF*10"), FRAME_GARBAGE);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_field_is_read_and_written_back_the_same),
		cmocka_unit_test(absent_fields_mean_one_whole_packet),
		cmocka_unit_test(a_nack_with_no_known_reason_is_still_a_nack),
		cmocka_unit_test(wide_numbers_do_not_wrap_round_to_small_ones),
		cmocka_unit_test(
			unknown_fields_are_ignored_from_800_to_959_with_two_low_bits_clear),
		cmocka_unit_test(a_malformed_header_is_refused),
		cmocka_unit_test(the_largest_header_fits_its_bound),
		cmocka_unit_test(a_stream_yields_a_frame_only_once_it_is_whole),
		cmocka_unit_test(a_stream_cannot_go_on_after_an_oversized_or_unreadable_header),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

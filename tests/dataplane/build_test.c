/* The vectors follow the grammar of NDN packet format 0.3. */
#include "tests/support/samples.h"

#include "dataplane/wire/build.h"

static struct tlv_writer out;

static int tear_down(void **state __rte_unused)
{
	tlv_writer_free(&out);
	return 0;
}

static void assert_written(const char *hex)
{
	assert_same_bytes((struct name){out.bytes, out.size}, sample_hex(hex));
}

static void an_interest_has_its_fields_in_the_order_of_the_specification(void **state __rte_unused)
{
	build_interest(&out, &(struct interest_plan){.name = sample_name("/A"),
	                                             .selectors = CAN_BE_PREFIX | MUST_BE_FRESH,
	                                             .nonce = 0x04030201,
	                                             .lifetime_ms = 6000,
	                                             .hop_limit = 255,
	                                             .hint = sample_name("/H")});
	assert_written("051D 0703080141 2100 1200 1E05 0703080148 0A04 01020304 0C02 1770 2201 FF");
}

/* The digest is sha256sum's, of all from the Name to the SignatureInfo. */
static void data_is_signed_with_the_digest_of_its_signed_portion(void **state __rte_unused)
{
	build_data(&out, &(struct data_plan){.name = sample_name("/A"),
	                                     .content_type = 2,
	                                     .freshness_ms = 1000,
	                                     .final_block = sample_name("/seg=9"),
	                                     .content = "hi",
	                                     .content_size = 2});
	assert_written("063E 0703080141 140C 180102 190203E8 1A03320109 1502 6869 1603 1B0100 1720"
	               "54f91ea964369c30f4d8bc42d3cdd728efbb35c823c3fe1604c37ed7e65ac7cd");
}

static void a_link_header_wraps_only_the_last_packet(void **state __rte_unused)
{
	const struct interest_plan plan = {.name = sample_name("/A")};

	build_interest(&out, &plan);
	build_interest(&out, &plan);
	build_link_header(&out, out.size / 2, &(struct lp_fields){.nack_reason = NACK_CONGESTION});
	assert_written("050B 0703080141 0A04 00000000"
	               "6418 FD032005 FD03210132 500D 050B 0703080141 0A04 00000000");
}

static void data_parses_back_at_every_size_where_a_length_widens(void **state __rte_unused)
{
	struct name content = sample_hex("5A*300");

	for (size_t size = 0; size <= content.size; size++) {
		struct packet packet;

		out.size = 0;
		build_data(&out,
		           &(struct data_plan){.content = content.bytes, .content_size = size});
		build_link_header(&out, 0, &(struct lp_fields){.no_cache = true});
		assert_int_equal(packet_parse(&sample_key, out.bytes, out.size, &packet),
		                 PACKET_DATA);
		assert_true(packet.link.fields.no_cache);
		assert_same_bytes(
			(struct name){packet.link.payload + packet.content_at, packet.content_size},
			(struct name){content.bytes, size});
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(
			an_interest_has_its_fields_in_the_order_of_the_specification, tear_down),
		cmocka_unit_test_teardown(data_is_signed_with_the_digest_of_its_signed_portion,
	                                  tear_down),
		cmocka_unit_test_teardown(a_link_header_wraps_only_the_last_packet, tear_down),
		cmocka_unit_test_teardown(data_parses_back_at_every_size_where_a_length_widens,
	                                  tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The vectors are those of the packet specification's "TLV Encoding". */
#include "tests/support/samples.h"

static struct tlv element_of(const char *hex)
{
	struct name wire = sample_hex(hex);
	struct tlv element = {0};

	assert_non_null(tlv_read(wire.bytes, wire.bytes + wire.size, &element));
	assert_ptr_equal(tlv_end(&element), wire.bytes + wire.size);
	return element;
}

static void numbers_take_their_shortest_form(void **state __rte_unused)
{
	static const struct {
		uint32_t number;
		const char *hex;
	} cases[] = {{0, "00"},
	             {252, "FC"},
	             {253, "FD00FD"},
	             {1024, "FD0400"},
	             {65535, "FDFFFF"},
	             {65536, "FE00010000"},
	             {UINT32_MAX, "FEFFFFFFFF"}};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct name wire = sample_hex(cases[i].hex);
		uint8_t written[5];
		uint32_t number = 1;

		assert_same_bytes(
			(struct name){written, tlv_put_var(written, cases[i].number) - written},
			wire);
		assert_int_equal(tlv_var_size(cases[i].number), wire.size);
		assert_ptr_equal(tlv_read_var(wire.bytes, wire.bytes + wire.size, &number),
		                 wire.bytes + wire.size);
		assert_int_equal(number, cases[i].number);
		for (size_t cut = 0; cut < wire.size; cut++)
			assert_null(tlv_read_var(wire.bytes, wire.bytes + cut, &number));
	}
}

static void a_malformed_element_is_refused(void **state __rte_unused)
{
	static const char *const cases[] = {"",
	                                    "08",
	                                    "0801",
	                                    "0000",
	                                    "FD00FC 00",
	                                    "08 FD0001 41",
	                                    "FE0000FFFF 00",
	                                    "FF0000000100000000 00",
	                                    "08 FEFFFFFFFF 41",
	                                    "08 FF*9 41"};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct name wire = sample_hex(cases[i]);
		struct tlv element;

		assert_null(tlv_read(wire.bytes, wire.bytes + wire.size, &element));
	}
}

static void integers_have_one_two_four_or_eight_bytes(void **state __rte_unused)
{
	static const struct {
		uint64_t number;
		const char *hex;
	} cases[] = {{0, "0C01 00"},
	             {255, "0C01 FF"},
	             {256, "0C02 0100"},
	             {65535, "0C02 FFFF"},
	             {65536, "0C04 00010000"},
	             {UINT32_MAX, "0C04 FF*4"},
	             {UINT64_C(1) << 32, "0C08 0000000100000000"},
	             {UINT64_MAX, "0C08 FF*8"}};
	uint8_t bytes[64] = {0};
	uint64_t number = 1;

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct tlv element = element_of(cases[i].hex);

		assert_true(tlv_integer(&element, &number));
		assert_int_equal(number, cases[i].number);
		assert_same_bytes((struct name){bytes, tlv_put_integer(bytes, 12, number) - bytes},
		                  sample_hex(cases[i].hex));
	}
	for (uint32_t length = 0; length < sizeof(bytes); length++)
		assert_int_equal(tlv_integer(&(struct tlv){12, length, bytes}, &number),
		                 length == 1 || length == 2 || length == 4 || length == 8);
}

static void types_below_32_and_odd_types_are_critical(void **state __rte_unused)
{
	assert_true(tlv_is_critical(2));
	assert_true(tlv_is_critical(30));
	assert_true(tlv_is_critical(33));
	assert_false(tlv_is_critical(32));
	assert_false(tlv_is_critical(65536));
}

static void the_first_whole_child_of_a_type_is_found(void **state __rte_unused)
{
	struct tlv parent = element_of("640B 0100 0201AA 0201BB 0305CC");
	struct tlv child;

	assert_true(tlv_find(&parent, 2, &child));
	assert_same_bytes((struct name){child.value, child.length}, sample_hex("AA"));
	assert_false(tlv_find(&parent, 3, &child));
	assert_false(tlv_find(&parent, 4, &child));
}

static void the_writer_nests_and_keeps_slack(void **state __rte_unused)
{
	struct tlv_writer out = {0};
	struct name filler = sample_hex("AA*253");

	tlv_write_text(&out, 8, "hi");
	tlv_write(&out, 21, filler.bytes, filler.size);
	tlv_write_integer(&out, 800, 256);
	tlv_wrap(&out, 4, 6);
	tlv_wrap(&out, out.size, 33);
	assert_same_bytes((struct name){out.bytes, out.size + TLV_SLACK},
	                  sample_hex("08026869 06FD0107 15FD00FD AA*253 FD0320020100 2100 00*16"));
	tlv_writer_free(&out);
	assert_null(out.bytes);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(numbers_take_their_shortest_form),
		cmocka_unit_test(a_malformed_element_is_refused),
		cmocka_unit_test(integers_have_one_two_four_or_eight_bytes),
		cmocka_unit_test(types_below_32_and_odd_types_are_critical),
		cmocka_unit_test(the_first_whole_child_of_a_type_is_found),
		cmocka_unit_test(the_writer_nests_and_keeps_slack),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

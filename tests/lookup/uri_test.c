/* Expected values are what ndn-cxx gives. */
#include "tests/support/samples.h"

#include <stdlib.h>

#include "lookup/uri.h"

#define ZEROS "0000000000000000000000000000000000000000000000000000000000000000"

static void assert_prints(struct name name, const char *expected)
{
	char *text = uri_text(name);

	assert_string_equal(text, expected);
	free(text);
}

static void assert_refused(const char *uri, const char *reason)
{
	struct tlv_writer name = {0};
	struct error error = {""};

	assert_false(uri_parse(uri, &name, &error));
	tlv_writer_free(&name);
	if (!strstr(error.text, reason))
		assert_string_equal(error.text, reason);
}

static void canonical_uris_and_their_bytes_convert_both_ways(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"/", ""},
		{"/Emid/25042=P3/.../..../%1C%9F",
	         "0804456D6964 FD61D2025033 0800 08012E 08021C9F"},
		{"/.A./-._~/9%3DA", "08032E412E 08042D2E5F7E 0803393D41"},
		{"/32=ndn/32=.../65535=...", "20036E646E 2000 FDFFFF00"},
		{"/seg=42/off=0/v=256/t=65536", "32012A 340100 36020100 380400010000"},
		{"/seq=18446744073709551615", "3A08 FF*8"},
		{"/50=%01%02%03/54=...", "3203010203 3600"},
		{"/sha256digest=" ZEROS, "0120 00*32"},
		{"/params-sha256=" ZEROS, "0220 00*32"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		assert_same_bytes(sample_name("%s", cases[i][0]), sample_hex(cases[i][1]));
		assert_prints(sample_hex(cases[i][1]), cases[i][0]);
	}
}

static void other_spellings_become_canonical(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"/8=hello/8=world", "/hello/world"},
		{"ndn:/hello/world/", "/hello/world"},
		{"ndn://authority/hello", "/hello"},
		{"ndn:/", "/"},
		{"/ hello\t/\tworld \r\n", "/%20hello%09/%09world%20%0D%0A"},
		{"/:?#[]@", "/%3A%3F%23%5B%5D%40"},
		{"/%41%c3%a9", "/A%C3%A9"},
		{"/50=%2A", "/seg=42"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++)
		assert_prints(sample_name("%s", cases[i][0]), cases[i][1]);
}

static void escaped_periods_count_as_periods(void **state __rte_unused)
{
	assert_same_bytes(sample_name("/.%%2E."), sample_hex("0800"));
	assert_same_bytes(sample_name("/a/%%2E..%%2E"), sample_hex("080161 08012E"));
	assert_refused("/%2E%2e", "three more periods");
}

static void a_bad_uri_is_refused_with_its_reason(void **state __rte_unused)
{
	static const char *const cases[][2] = {
		{"", "starts with /"},
		{"video", "starts with /"},
		{"/a//b", "three more periods"},
		{"/a/./b", "three more periods"},
		{"/a/../b", "three more periods"},
		{"/8=", "three more periods"},
		{"/a%", "two hexadecimal"},
		{"/a%4", "two hexadecimal"},
		{"/%G0", "two hexadecimal"},
		{"/0=A", "1 to 65535"},
		{"/65536=A", "1 to 65535"},
		{"/-1=A", "1 to 65535"},
		{"/=A", "1 to 65535"},
		{"/SEG=1", "1 to 65535"},
		{"/seg=", "whole number"},
		{"/seg=-1", "whole number"},
		{"/v=0xAF", "whole number"},
		{"/t= 84", "whole number"},
		{"/seq=18446744073709551616", "below 2^64"},
		{"/sha256digest=a791", "64 hexadecimal"},
		{"/sha256digest=" ZEROS "0", "64 hexadecimal"},
		{"/1=short", "32 bytes"},
	};

	for (size_t i = 0; i < RTE_DIM(cases); i++)
		assert_refused(cases[i][0], cases[i][1]);
}

static void a_name_has_at_most_8800_bytes(void **state __rte_unused)
{
	static char uri[NAME_MAX_SIZE] = "/";

	memset(uri + 1, 'a', NAME_MAX_SIZE - 4);
	assert_int_equal(sample_name("%s", uri).size, NAME_MAX_SIZE);
	uri[NAME_MAX_SIZE - 3] = 'a';
	assert_refused(uri, "at most 8800 bytes");
}

static void write_random_component(struct tlv_writer *name, struct random *random)
{
	static const uint32_t types[] = {1, 2, 3, 8, 8, 8, 32, 50, 52, 54, 56, 58, 252, 65535};
	uint32_t type = types[random_below(random, RTE_DIM(types))];
	size_t length = type <= 2 ? DIGEST_SIZE : random_below(random, 10);
	uint8_t value[DIGEST_SIZE];

	for (size_t i = 0; i < length; i++)
		value[i] = random_below(random, 2) ? (uint8_t)random_next(random)
		                                   : (uint8_t) "..\0"[random_below(random, 3)];
	tlv_write(name, type, value, length);
}

static void any_name_survives_a_round_trip_through_safe_text(void **state __rte_unused)
{
	struct random random = {3};

	for (unsigned round = 0; round < 5000; round++) {
		struct tlv_writer name = {0};

		for (unsigned depth = 1 + random_below(&random, 4); depth > 0; depth--)
			write_random_component(&name, &random);
		char *text = uri_text(written_name(&name));

		assert_true(strlen(text) < URI_ROOM(name.size));
		assert_int_equal(strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
		                              "0123456789-._~%=/"),
		                 strlen(text));
		assert_same_bytes(sample_name("%s", text), written_name(&name));
		free(text);
		tlv_writer_free(&name);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(canonical_uris_and_their_bytes_convert_both_ways),
		cmocka_unit_test(other_spellings_become_canonical),
		cmocka_unit_test(escaped_periods_count_as_periods),
		cmocka_unit_test(a_bad_uri_is_refused_with_its_reason),
		cmocka_unit_test(a_name_has_at_most_8800_bytes),
		cmocka_unit_test(any_name_survives_a_round_trip_through_safe_text),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Numbers, suggestions and quoting. */
#include "tests/control/text_sample.h"

#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/words.h"

typedef bool parser(const char *, uint64_t, uint64_t, uint64_t *, struct error *);

static void assert_parses(parser *parse, const char *text, uint64_t expected)
{
	struct error error = {""};
	uint64_t number = ~expected;

	parse(text, 0, UINT64_MAX, &number, &error);
	assert_string_equal(error.text, "");
	assert_int_equal(number, expected);
}

static void assert_refused(parser *parse, const char *text, const char *message)
{
	struct error error;
	uint64_t number;

	assert_false(parse(text, 0, UINT64_MAX, &number, &error));
	assert_holds(error.text, message);
}

static void counts_are_exact_in_every_spelling(void **state __rte_unused)
{
	assert_parses(number_parse_count, "65536", 65536);
	assert_parses(number_parse_count, "65_536", 65536);
	assert_parses(number_parse_count, " +7 ", 7);
	assert_parses(number_parse_count, "010", 10);
	assert_parses(number_parse_count, "4.0", 4);
	assert_parses(number_parse_count, "1.5E+6", 1500000);
	assert_parses(number_parse_count, "18446744073709551615", UINT64_MAX);
}

static void what_is_no_count_is_refused(void **state __rte_unused)
{
	static const char *const wrong[] = {"",
	                                    "-",
	                                    ".",
	                                    "many",
	                                    "1.5",
	                                    "1e-1",
	                                    "0x10",
	                                    "64k",
	                                    "_1",
	                                    "1__0",
	                                    "1.00000000000000000000000000000001"};
	static const char *const outside[] = {"-1", "18446744073709551616",
	                                      "1e99999999999999999999",
	                                      "340282366920938463463374607431768211457"};

	for (size_t i = 0; i < RTE_DIM(wrong); i++)
		assert_refused(number_parse_count, wrong[i], "expected a whole number");
	for (size_t i = 0; i < RTE_DIM(outside); i++)
		assert_refused(number_parse_count, outside[i], "out of range");
}

static void units_follow_iec_80000_in_any_case(void **state __rte_unused)
{
	assert_parses(number_parse_bytes, "4096", 4096);
	assert_parses(number_parse_bytes, "512MiB", 536870912);
	assert_parses(number_parse_bytes, "512\u00a0mib", 536870912);
	assert_parses(number_parse_bytes, "1.5 GB", 1500000000);
	assert_parses(number_parse_bytes, "2KB", 2000);
	assert_parses(number_parse_bytes, "0.1KiB", 102);
	assert_parses(number_parse_bytes, "1TIB", 1099511627776);
	assert_refused(number_parse_bytes, "16777216TiB", "out of range");
	assert_refused(number_parse_bytes, "5 Mbit", "unknown unit; expected B, KiB, MiB");
}

static void two_readings_are_refused_with_the_fix(void **state __rte_unused)
{
	static const char *const ambiguous[] = {"1,000", "1.000",     "1 000",
	                                        "1'000", "1.000.000", "1,5 GB"};

	for (size_t i = 0; i < RTE_DIM(ambiguous); i++)
		assert_refused(number_parse_bytes, ambiguous[i], "is ambiguous; write");
	assert_refused(number_parse_count, "1,000", "1000 or 1_000");
	assert_refused(number_parse_bytes, "512m", "512MiB for powers of 1024, or 512MB");
}

static void reals_are_finite_decimal_and_in_range(void **state __rte_unused)
{
	static const char *const wrong[] = {"nan", "inf",    "1e999", "0,5",
	                                    "50%", "0x1p-1", "1.01",  "-2"};
	struct error error;
	double real;

	assert_true(number_parse_real("-.125", -1, 1, &real, &error));
	assert_true(real == -0.125);
	assert_true(number_parse_real("25e-2", -1, 1, &real, &error));
	assert_true(real == 0.25);
	for (size_t i = 0; i < RTE_DIM(wrong); i++)
		assert_false(number_parse_real(wrong[i], -1, 1, &real, &error));
}

static void numbers_print_as_they_may_be_written(void **state __rte_unused)
{
	assert_string_equal(COUNT_TEXT(9088), "9088");
	assert_string_equal(COUNT_TEXT(UINT64_MAX), "18_446_744_073_709_551_615");
	assert_string_equal(BYTES_TEXT(0), "0 B");
	assert_string_equal(BYTES_TEXT(536870912), "512 MiB");
	assert_string_equal(BYTES_TEXT(1500000000), "1.4 GiB");
}

static void a_slip_gets_the_nearest_word_and_a_stranger_gets_the_list(void **state __rte_unused)
{
	static const char *const words[] = {"lce", "pepc", "cpepc", "hugepages"};
	struct error error;

	assert_string_equal(words_nearest(WORDS(words), "LEC"), "lce");
	assert_string_equal(words_nearest(WORDS(words), "huge"), "hugepages");
	words_refuse(WORDS(words), "pepec", &error);
	assert_string_equal(error.text, "unknown \"pepec\"; did you mean \"pepc\"?");
	words_refuse(WORDS(words), "random", &error);
	assert_string_equal(error.text,
	                    "unknown \"random\"; expected lce, pepc, cpepc or hugepages");
}

static void a_long_list_of_choices_is_cut(void **state __rte_unused)
{
	const char *words[100];
	struct error error;

	for (size_t i = 0; i < RTE_DIM(words); i++)
		words[i] = "a";
	words_refuse(WORDS(words), "zzz", &error);
	assert_holds(error.text, "a, a or 76 more");
}

static void quoted_text_cannot_drive_a_terminal(void **state __rte_unused)
{
	assert_string_equal(QUOTE("a\"\\\n\033[0m\x7f"), "\"a\\\"\\\\\\n\\x1b[0m\\x7f\"");
	assert_string_equal(QUOTE("\xc2\x9b\u2028\xff"), "\"\\u009b\\u2028\\xff\"");
	assert_string_equal(QUOTE("caf\u00e9 cafe\u0301"), "\"caf\u00e9 cafe\\u0301\"");
}

static void long_text_is_cut_between_characters(void **state __rte_unused)
{
	char text[1024];
	char *at = text;

	for (size_t i = 0; i < 300; i++)
		at = stpcpy(at, "\u4e2d");
	stpcpy(at, "/end");
	assert_in_range(strlen(QUOTE(text)), 80, 90);
	assert_holds(QUOTE(text), "\u4e2d...\"");
	assert_memory_equal(QUOTE_PATH(text), "...\u4e2d", 6);
	assert_holds(QUOTE_PATH(text), "\u4e2d/end");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(counts_are_exact_in_every_spelling),
		cmocka_unit_test(what_is_no_count_is_refused),
		cmocka_unit_test(units_follow_iec_80000_in_any_case),
		cmocka_unit_test(two_readings_are_refused_with_the_fix),
		cmocka_unit_test(reals_are_finite_decimal_and_in_range),
		cmocka_unit_test(numbers_print_as_they_may_be_written),
		cmocka_unit_test(a_slip_gets_the_nearest_word_and_a_stranger_gets_the_list),
		cmocka_unit_test(a_long_list_of_choices_is_cut),
		cmocka_unit_test(quoted_text_cannot_drive_a_terminal),
		cmocka_unit_test(long_text_is_cut_between_characters),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

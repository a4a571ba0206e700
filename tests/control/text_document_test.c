#include "tests/control/text_sample.h"

#include "control/text/fields.h"

struct pair {
	unsigned left, right;
};

static const struct field fields[] = {
	{"left", AS_COUNT(struct pair, left, 0, 99)},
	{"right", AS_COUNT(struct pair, right, 0, 99)},
};

/* Reads the sample as a list of pairs, and gives the last. */
static bool read_pairs(struct pair *last, struct error *error)
{
	struct document document;
	bool valid = true;

	*last = (struct pair){7, 7};
	if (!document_load(&document, SAMPLE, error))
		return false;
	for (struct items items = value_items(document_root(&document));
	     valid && items_next(&items);) {
		*last = (struct pair){7, 7};
		valid = FIELDS_READ(items.item, fields, last, error);
	}
	document_free(&document);
	return valid;
}

static void assert_reads(const char *yaml, unsigned left, unsigned right)
{
	struct error error = {""};
	struct pair pair;

	sample_write(yaml);
	read_pairs(&pair, &error);
	assert_string_equal(error.text, "");
	assert_int_equal(pair.left, left);
	assert_int_equal(pair.right, right);
}

static void assert_sample_refused(const char *message)
{
	struct error error;
	struct pair pair;

	assert_false(read_pairs(&pair, &error));
	assert_holds(error.text, message);
}

static void assert_refused(const char *yaml, const char *message)
{
	sample_write(yaml);
	assert_sample_refused(message);
}

static void nothing_and_null_leave_the_defaults(void **state __rte_unused)
{
	assert_reads("", 7, 7);
	assert_reads("# only a comment\n---\n", 7, 7);
	assert_reads("left:\nright: NULL", 7, 7);
	assert_reads("left: ~\nright: 1", 7, 1);
	assert_refused("left: 'null'", "expected a whole number");
}

static void letter_case_blank_lines_and_json_change_nothing(void **state __rte_unused)
{
	assert_reads("RIGHT: 2\r\n\r\n\t\r\n \t# note\r\nLeft: 1\r\n", 1, 2);
	assert_reads("{\n\t\"left\": 1,\n\t\"right\": \"2\"\n}", 1, 2);
	assert_reads("%YAML 1.1\n---\nleft: !!int 1\n...\n---\n", 1, 7);
}

/* As yaml.org/type/merge.html has it. */
static void own_keys_win_over_merged_ones_and_earlier_merges_over_later(void **state __rte_unused)
{
	assert_reads("- &a {left: 1, right: 2}\n- {<<: *a, left: 3}", 3, 2);
	assert_reads("- &a {left: 1}\n- &b {left: 4, right: 5}\n- <<: [*a, *b]", 1, 5);
	assert_reads("- &a {left: 1}\n- &b {<<: *a, right: 5}\n- {<<: *b, right: ~}", 1, 7);
}

static void an_alias_means_the_latest_anchor_of_its_name(void **state __rte_unused)
{
	assert_reads("- {left: &n 1}\n- {left: &n 2, right: *n}", 2, 2);
	assert_reads("- &n {left: &n 3}\n- {right: *n}", 7, 3);
	assert_refused("left: *n", ":1: the alias \"n\" has no anchor");
	assert_refused("&n {<<: *n}", ":1: the alias \"n\" is inside its own anchor");
}

static void an_error_names_the_line_and_the_key_path(void **state __rte_unused)
{
	assert_refused("- left: 1\n- left: 1\n  right: 100",
	               SAMPLE ":3: [1].right: \"100\" is out of range; expected 0 to 99");
	assert_refused("left: [1]", ":1: left: expected a single value, not a list");
	assert_refused("- 5",
	               ":1: [0]: expected keys and values, not \"5\"; a key here is left or");
}

static void unknown_and_repeated_keys_are_refused(void **state __rte_unused)
{
	assert_refused(
		"left: 1\nrigth: 2",
		":2: unknown key \"rigth\"; did you mean \"right\"? A key here is left or right");
	assert_refused("left: 1\n\nLEFT: 2", ":3: the key \"LEFT\" is already on line 1");
	assert_refused("<<: {}\n<<: {}", ":2: the key \"<<\" is already on line 1");
	assert_refused("left: 1\n<<: {left: 1,\n left: 2}", ":3: <<: the key \"left\" is already");
	assert_refused("[a]: 1", ":1: a key is a single word");
}

static void slips_of_syntax_are_explained_on_their_line(void **state __rte_unused)
{
	assert_refused("left:\n\tright: 1", ":2: a tab indents this line");
	assert_refused("left:1\n\nright: 2",
	               ":1: write \"key: value\", with a space after the colon");
	assert_refused("left:\u00a01\nright: 2", ":1: this line has a no-break space");
	assert_refused("left: 1\u00a0", "\"1\\u00a0\" begins or ends with an invisible character");
	assert_refused("{left: 1,000}", "a comma ends a value");
	assert_refused("left: \"1\nright: 2\n",
	               ":1: not valid YAML: found unexpected end of stream; close");
	assert_refused("- {left: 1\n- {left: 2}", "for the bracket on line 1");
	assert_refused("\nleft: \a", ":2: YAML does not allow the character U+0007");
	assert_refused("left: \"1\\0\"", ":1: a value may not hold a NUL");
	assert_refused("left: !include x", ":1: the tag \"!include\" is not supported");
	assert_refused("%TAG ! x\n---\n", ":1: %TAG directives are not supported");
	assert_refused("left: 1\n---\nleft: 2", ":3: a second document");
}

static void write_repeated(const char *start, const char *middle, size_t times, const char *end)
{
	FILE *file = sample_open();

	fputs(start, file);
	for (size_t i = 0; i < times; i++)
		fputs(middle, file);
	fputs(end, file);
	sample_close(file);
}

static void nesting_and_long_values_are_bounded(void **state __rte_unused)
{
	write_repeated("", "- ", 32, "x");
	assert_sample_refused("expected keys and values");
	write_repeated("", "- ", 33, "x");
	assert_sample_refused("nest deeper than the limit of 32");
	write_repeated("", "[", 1000000, "");
	assert_sample_refused("nest deeper than the limit of 32");
	write_repeated("left: ", "1", 65537, "");
	assert_sample_refused(":1: a value is longer than the limit of 64 KiB");
}

/* Each line is a list of `width` aliases of the line above. */
static void write_alias_chain(unsigned lines, unsigned width)
{
	FILE *file = sample_open();

	fputs("- &a0 x\n", file);
	for (unsigned line = 1; line <= lines; line++) {
		fprintf(file, "- &a%u [", line);
		for (unsigned i = 0; i < width; i++)
			fprintf(file, "*a%u,", line - 1);
		fputs("]\n", file);
	}
	sample_close(file);
}

static void aliases_count_towards_size_and_depth(void **state __rte_unused)
{
	write_alias_chain(30, 10);
	assert_sample_refused(":8: aliases expand the file past the limit");
	write_alias_chain(100, 1);
	assert_sample_refused(":33: lists and sections nest deeper");
}

static void anchors_are_bounded(void **state __rte_unused)
{
	FILE *file = sample_open();

	for (unsigned i = 0; i <= 100000; i++)
		fprintf(file, "- &a%u {}\n", i);
	sample_close(file);
	assert_sample_refused(":100001: the file has more than the limit of 100_000 anchors");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(nothing_and_null_leave_the_defaults),
		cmocka_unit_test(letter_case_blank_lines_and_json_change_nothing),
		cmocka_unit_test(own_keys_win_over_merged_ones_and_earlier_merges_over_later),
		cmocka_unit_test(an_alias_means_the_latest_anchor_of_its_name),
		cmocka_unit_test(an_error_names_the_line_and_the_key_path),
		cmocka_unit_test(unknown_and_repeated_keys_are_refused),
		cmocka_unit_test(slips_of_syntax_are_explained_on_their_line),
		cmocka_unit_test(nesting_and_long_values_are_bounded),
		cmocka_unit_test(aliases_count_towards_size_and_depth),
		cmocka_unit_test(anchors_are_bounded),
	};

	return cmocka_run_group_tests(tests, sample_enter, sample_leave);
}

#include "tests/control/text_sample.h"

#include <fcntl.h>
#include <iconv.h>

#include "control/text/file.h"
#include "lookup/base/memory.h"

#define WORDS_IN_UTF8 "a: caf\u00e9\nb: \u4e2d\U0001f600\n"

static void assert_reads(const char *path, const char *expected)
{
	struct text text;
	struct error error = {""};

	text_read(&text, path, MIB, &error);
	assert_string_equal(error.text, "");
	assert_string_equal(text.bytes, expected);
	assert_int_equal(text.size, strlen(expected));
	text_free(&text);
}

static void assert_refused(const char *path, size_t most, const char *message)
{
	struct text text;
	struct error error;

	assert_false(text_read(&text, path, most, &error));
	assert_null(text.bytes);
	assert_holds(error.text, message);
}

/* The C library's encoder is the peer. */
static void write_encoded(const char *encoding, const char *words)
{
	char bytes[256];
	char *from = (char *)words;
	char *to = bytes;
	size_t left = strlen(words);
	size_t room = sizeof(bytes);
	iconv_t encoder = iconv_open(encoding, "UTF-8");

	assert_int_equal(iconv(encoder, &from, &left, &to, &room), 0);
	iconv_close(encoder);
	sample_write_bytes(bytes, sizeof(bytes) - room);
}

static void every_encoding_with_a_mark_reads_the_same(void **state __rte_unused)
{
	static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
	                                        "UTF-32BE"};

	for (size_t i = 0; i < RTE_DIM(encodings); i++) {
		write_encoded(encodings[i], "\ufeff" WORDS_IN_UTF8);
		assert_reads(SAMPLE, WORDS_IN_UTF8);
		write_encoded(encodings[i], "\ufeff");
		assert_reads(SAMPLE, "");
	}
}

static void utf16_needs_no_mark(void **state __rte_unused)
{
	write_encoded("UTF-16LE", WORDS_IN_UTF8);
	assert_reads(SAMPLE, WORDS_IN_UTF8);
	write_encoded("UTF-16BE", WORDS_IN_UTF8);
	assert_reads(SAMPLE, WORDS_IN_UTF8);
}

static void every_line_end_becomes_one_line_feed(void **state __rte_unused)
{
	sample_write("a\r\nb\rc\n\r\n\r\rd");
	assert_reads(SAMPLE, "a\nb\nc\n\n\n\nd");
	write_encoded("UTF-16LE", "a\r\nb\r\n");
	assert_reads(SAMPLE, "a\nb\n");
}

static void joined_files_lose_each_mark(void **state __rte_unused)
{
	sample_write("\ufeffa\n\ufeffb\n");
	assert_reads(SAMPLE, "a\nb\n");
}

static void what_rfc_3629_forbids_names_its_line(void **state __rte_unused)
{
	static const char *const forbidden[] = {"\xe9 ",
	                                        "\x80",
	                                        "\xc0\x80",
	                                        "\xe0\x80\xaf",
	                                        "\xed\xa0\x80",
	                                        "\xf4\x90\x80\x80",
	                                        "\xf8\x88\x80\x80\x80",
	                                        "\xe2\x82"};

	for (size_t i = 0; i < RTE_DIM(forbidden); i++) {
		FILE *file = sample_open();

		fprintf(file, "one\r\ntwo\r\n%s", forbidden[i]);
		sample_close(file);
		assert_refused(SAMPLE, MIB, SAMPLE ":3: byte 0x");
	}
}

static void broken_utf16_names_its_line(void **state __rte_unused)
{
	sample_write_bytes("\xff\xfe\n\0\x3d\xd8x\0", 8);
	assert_refused(SAMPLE, MIB, SAMPLE ":2: byte 0x3d is not valid UTF-16");
	sample_write_bytes("\xff\xfe\n\0x", 5);
	assert_refused(SAMPLE, MIB, SAMPLE ":2: byte 0x78 is not valid UTF-16");
}

static void a_nul_names_its_line(void **state __rte_unused)
{
	sample_write_bytes("a: 1\nb\0: 2\n", 11);
	assert_refused(SAMPLE, MIB, SAMPLE ":2: a NUL byte");
}

static void what_is_no_file_is_refused(void **state __rte_unused)
{
	assert_refused(".", MIB, ".: this is a directory");
	assert_refused("no\033[2Jfile", MIB, "no\\x1b[2Jfile: cannot open: No such file");
}

static void the_size_limit_is_exact_and_ends_an_endless_file(void **state __rte_unused)
{
	sample_write("");
	assert_int_equal(truncate(SAMPLE, MIB), 0);
	assert_refused(SAMPLE, MIB, "a NUL byte");
	assert_int_equal(truncate(SAMPLE, MIB + 1), 0);
	assert_refused(SAMPLE, MIB, SAMPLE ": the file is larger than the limit of 1 MiB");
	assert_refused("/dev/zero", MIB, "larger than the limit of 1 MiB");
}

static void a_pipe_is_read(void **state __rte_unused)
{
	int ends[2];

	assert_int_equal(pipe2(ends, O_CLOEXEC), 0);
	assert_int_equal(write(ends[1], "a\r\n", 3), 3);
	close(ends[1]);
	char *path = heap_format("/dev/fd/%d", ends[0]);

	assert_reads(path, "a\n");
	free(path);
	close(ends[0]);
}

static void assert_beside(const char *file, const char *path, const char *expected)
{
	char *whole = text_path_beside(file, path);

	assert_string_equal(whole, expected);
	free(whole);
}

static void a_relative_path_starts_at_the_files_folder(void **state)
{
	char *file = heap_format("%s/" SAMPLE, (char *)*state);
	char *expected = heap_format("%s/a/b", (char *)*state);

	sample_write("");
	assert_int_equal(chdir("/"), 0);
	assert_beside(file, "./a/b", expected);
	assert_beside(file, "/a/b", "/a/b");
	assert_beside("/dev/stdin", "a/b", "/a/b");
	assert_int_equal(chdir(*state), 0);
	free(file);
	free(expected);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_encoding_with_a_mark_reads_the_same),
		cmocka_unit_test(utf16_needs_no_mark),
		cmocka_unit_test(every_line_end_becomes_one_line_feed),
		cmocka_unit_test(joined_files_lose_each_mark),
		cmocka_unit_test(what_rfc_3629_forbids_names_its_line),
		cmocka_unit_test(broken_utf16_names_its_line),
		cmocka_unit_test(a_nul_names_its_line),
		cmocka_unit_test(what_is_no_file_is_refused),
		cmocka_unit_test(the_size_limit_is_exact_and_ends_an_endless_file),
		cmocka_unit_test(a_pipe_is_read),
		cmocka_unit_test(a_relative_path_starts_at_the_files_folder),
	};

	return cmocka_run_group_tests(tests, sample_enter, sample_leave);
}

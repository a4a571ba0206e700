/* The daemon's log, with a socket as standard error. */
#include "control/daemon/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lookup/base/units.h"
#include "tests/support/check.h"

#define ALLOWANCE 30

static int reader, real_stderr;

/* journald's stream is a socket too. */
static int capture(void **state __rte_unused)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0)
		return -1;
	reader = ends[0];
	real_stderr = dup(STDERR_FILENO);
	dup2(ends[1], STDERR_FILENO);
	unsetenv("JOURNAL_STREAM");
	return close(ends[1]);
}

static int release(void **state __rte_unused)
{
	dup2(real_stderr, STDERR_FILENO);
	close(real_stderr);
	return close(reader);
}

/* What has been written since the last call. */
static const char *logged(void)
{
	static char text[1 << 20];
	ssize_t size = recv(reader, text, sizeof(text) - 1, MSG_DONTWAIT);

	text[size > 0 ? size : 0] = '\0';
	return text;
}

static unsigned lines_in(const char *text)
{
	unsigned count = 0;

	for (; *text; text++)
		count += *text == '\n';
	return count;
}

static void name_as_journal(int fd)
{
	struct stat file;
	char stream[48];

	assert_int_equal(fstat(fd, &file), 0);
	snprintf(stream, sizeof(stream), "%ju:%ju", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
	setenv("JOURNAL_STREAM", stream, 1);
}

/* The numbers are those of sd-daemon(3). */
static void priorities_are_given_only_when_the_journal_is_this_stream(void **state __rte_unused)
{
	name_as_journal(reader);
	log_warning("low");
	assert_string_equal(logged(), "larder: warning: low\n");
	name_as_journal(STDERR_FILENO);
	log_warning("low");
	log_info("fine");
	assert_string_equal(logged(), "<4>low\n<6>fine\n");
}

static void hostile_text_stays_on_its_line_and_commands_no_terminal(void **state __rte_unused)
{
	log_info("name %s", "a\n<2>forged\r\033[2J\xc2\x9b\xff caf\xc3\xa9");
	assert_string_equal(
		logged(), "larder: name a\\x0a<2>forged\\x0d\\x1b[2J\\xc2\\x9b\\xff caf\xc3\xa9\n");
}

static void a_long_line_is_cut_and_still_ends(void **state __rte_unused)
{
	char text[8000] = "";

	memset(text, '\n', sizeof(text) - 1);
	log_info("long %s", text);

	const char *line = logged();

	assert_in_range(strlen(line), 1000, 4096);
	assert_string_equal(strstr(line, "..."), "...\n");
}

static void a_flood_is_counted_on_the_next_tick_and_hides_no_other_line(void **state __rte_unused)
{
	uint64_t before = log_left_out();

	for (unsigned round = 0; round < 2; round++) {
		for (unsigned i = 1; i <= 1000 + (round ? 0 : ALLOWANCE); i++)
			log_warning("refused %u", i);
		assert_int_equal(lines_in(logged()), round ? 0 : ALLOWANCE);
		log_warning("a port is down");
		assert_string_equal(logged(), "larder: warning: a port is down\n");
		log_tick();
		assert_string_equal(
			logged(),
			round ? "larder: warning: refused 1000 (and 999 more like it, left out)\n"
			      : "larder: warning: refused 1030 (and 999 more like it, left out)\n");
	}
	assert_int_equal(log_left_out() - before, 2 * 999);
	log_tick();
	assert_string_equal(logged(), "");
}

static void a_quiet_second_earns_a_line_back(void **state __rte_unused)
{
	static const unsigned tried[] = {ALLOWANCE, 5}, written[] = {ALLOWANCE, 2};

	for (unsigned round = 0; round < 2; round++) {
		for (unsigned i = 0; i < tried[round]; i++)
			log_info("again");
		assert_int_equal(lines_in(logged()), written[round]);
		log_tick();
		log_tick();
	}
}

static void a_reader_that_stops_never_blocks_it_and_is_told_what_it_lost(void **state __rte_unused)
{
	const unsigned total = 2000;
	uint64_t before = log_left_out();
	unsigned lines = 0;
	const char *last;

	for (unsigned i = 0; i < total; i++) {
		log_info("%500u", i);
		log_tick();
	}
	for (unsigned turn = 0; !strstr(last = logged(), "while nothing read"); turn++) {
		assert_in_range(turn, 0, 100);
		lines += lines_in(last);
		log_tick();
	}
	lines += lines_in(last) - 1;

	unsigned long lost = strtoul(strstr(last, "warning: ") + strlen("warning: "), NULL, 10);

	assert_in_range(lost, 1, total - 100);
	assert_int_equal(lines + lost, total);
	assert_int_equal(log_left_out() - before, lost);
}

#define LOG_TEST(test) cmocka_unit_test_setup_teardown(test, capture, release)

int main(void)
{
	const struct CMUnitTest tests[] = {
		LOG_TEST(priorities_are_given_only_when_the_journal_is_this_stream),
		LOG_TEST(hostile_text_stays_on_its_line_and_commands_no_terminal),
		LOG_TEST(a_long_line_is_cut_and_still_ends),
		LOG_TEST(a_flood_is_counted_on_the_next_tick_and_hides_no_other_line),
		LOG_TEST(a_quiet_second_earns_a_line_back),
		LOG_TEST(a_reader_that_stops_never_blocks_it_and_is_told_what_it_lost),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

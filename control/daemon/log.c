#include "control/daemon/log.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

#include <bsd/string.h>

#include "control/text/utf8.h"

/* A kind may write this many lines at once, and earns one back in each quiet second. */
#define ALLOWANCE 30
/* More than the daemon has formats. Any further ones would share the last. */
#define KINDS 128
#define TEXT_SIZE 1536
#define BACKLOG_SIZE (64 * KIB)

struct kind {
	const char *format;
	int priority;
	unsigned spent;
	uint64_t held; /* Since the last tick. Of those, only the latest is kept. */
	char latest[TEXT_SIZE];
};

/* One for the process, as standard error is. */
static struct {
	struct kind kinds[KINDS];
	char backlog[BACKLOG_SIZE];
	size_t backlog_size;
	uint64_t lost; /* For want of room in the backlog, and not yet reported. */
	uint64_t left_out;
} journal;

/* A child of a service inherits the variable, so systemd.exec(5) says to compare the stream. */
static bool goes_to_journald(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat file;
	char own[48];

	if (!stream || fstat(STDERR_FILENO, &file) != 0)
		return false;
	snprintf(own, sizeof(own), "%ju:%ju", (uintmax_t)file.st_dev, (uintmax_t)file.st_ino);
	return strcmp(stream, own) == 0;
}

/*
 * O_NONBLOCK would change the stream for all who share it. One that polls as writable takes a line
 * of up to PIPE_BUF bytes without waiting.
 */
static void write_backlog(void)
{
	struct pollfd reader = {STDERR_FILENO, POLLOUT, 0};
	size_t done = 0;

	while (done < journal.backlog_size && poll(&reader, 1, 0) == 1) {
		const char *line = journal.backlog + done;
		size_t size = (const char *)rawmemchr(line, '\n') + 1 - line;
		ssize_t written = write(STDERR_FILENO, line, size);

		if (written < 0 && (errno == EAGAIN || errno == EINTR))
			break;
		journal.left_out += written <= 0;
		done += written > 0 ? (size_t)written : size;
	}
	journal.backlog_size -= done;
	memmove(journal.backlog, journal.backlog + done, journal.backlog_size);
}

/* It stops short of `limit`, or less than one escaped character past it. */
static char *put_escaped(char *at, const char *limit, const char *text)
{
	const char *end = text + strlen(text);

	while (text < end && at < limit) {
		uint32_t character;
		size_t size = utf8_read(text, end, &character);

		if (size > 0 && !unicode_is_control(character)) {
			at = mempcpy(at, text, size);
			text += size;
		} else {
			at += snprintf(at, sizeof("\\xff"), "\\x%02x", (uint8_t)*text++);
		}
	}
	return stpcpy(at, text < end ? "..." : "");
}

static bool queue_line(int priority, const char *text, uint64_t others)
{
	char line[PIPE_BUF];
	const char *end = line + sizeof(line);
	char *at = line;

	if (goes_to_journald())
		at += snprintf(at, end - at, "<%d>", priority);
	else
		at = stpcpy(at, priority == LOG_WARNING ? "larder: warning: " : "larder: ");
	at = put_escaped(at, end - 128, text);
	if (others > 0)
		at += snprintf(at, end - at, " (and %" PRIu64 " more like it, left out)", others);
	*at++ = '\n';

	size_t size = at - line;

	if (size > BACKLOG_SIZE - journal.backlog_size)
		return false;
	memcpy(journal.backlog + journal.backlog_size, line, size);
	journal.backlog_size += size;
	return true;
}

static void report_lost(void)
{
	char text[96];

	if (journal.lost == 0 || journal.backlog_size > 0)
		return;
	snprintf(text, sizeof(text), "%" PRIu64 " lines were left out while nothing read the log",
	         journal.lost);
	queue_line(LOG_WARNING, text, 0);
	journal.lost = 0;
}

static void catch_up(void)
{
	write_backlog();
	report_lost();
	write_backlog();
}

static void write_line(int priority, const char *text, uint64_t others)
{
	catch_up();
	journal.left_out += others;
	if (!queue_line(priority, text, others)) {
		journal.lost += 1 + others;
		journal.left_out++;
	}
	write_backlog();
}

static struct kind *kind_of(int priority, const char *format)
{
	struct kind *kind = journal.kinds;

	while (kind < journal.kinds + KINDS - 1 && kind->format &&
	       (kind->format != format || kind->priority != priority))
		kind++;
	kind->format = format;
	kind->priority = priority;
	return kind;
}

__attribute__((format(printf, 2, 0))) static void log_line(int priority, const char *format,
                                                           va_list arguments)
{
	struct kind *kind = kind_of(priority, format);
	int cause = errno;

	if (vsnprintf(kind->latest, TEXT_SIZE, format, arguments) >= TEXT_SIZE)
		strlcpy(kind->latest + TEXT_SIZE - sizeof("..."), "...", sizeof("..."));
	if (kind->spent < ALLOWANCE) {
		kind->spent++;
		write_line(priority, kind->latest, 0);
	} else {
		kind->held++;
	}
	errno = cause;
}

void log_info(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(LOG_INFO, format, arguments);
	va_end(arguments);
}

void log_warning(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	log_line(LOG_WARNING, format, arguments);
	va_end(arguments);
}

void log_tick(void)
{
	catch_up();
	for (struct kind *kind = journal.kinds; kind < journal.kinds + KINDS && kind->format;
	     kind++) {
		if (kind->held > 0)
			write_line(kind->priority, kind->latest, kind->held - 1);
		else if (kind->spent > 0)
			kind->spent--;
		kind->held = 0;
	}
}

uint64_t log_left_out(void)
{
	return journal.left_out;
}

#include "control/daemon/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#define LINES_PER_SECOND 20

/* One for the process, as standard error is. */
static struct {
	time_t second;
	unsigned lines;
} recent;

__attribute__((format(printf, 2, 0))) static void write_line(const char *level, const char *format,
                                                             va_list arguments)
{
	char text[2048];
	time_t now = time(NULL);

	if (now != recent.second) {
		if (recent.lines > LINES_PER_SECOND)
			fprintf(stderr, "larder: %u lines were left out\n",
			        recent.lines - LINES_PER_SECOND);
		recent.second = now;
		recent.lines = 0;
	}
	if (++recent.lines > LINES_PER_SECOND)
		return;
	vsnprintf(text, sizeof(text), format, arguments);
	fprintf(stderr, "larder: %s%s\n", level, text);
}

void log_info(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	write_line("", format, arguments);
	va_end(arguments);
}

void log_warning(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	write_line("warning: ", format, arguments);
	va_end(arguments);
}

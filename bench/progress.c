#include "bench/progress.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

void progress_show(const char *format, ...)
{
	const char *terminal = getenv("TERM");
	struct winsize size;
	va_list arguments;
	char line[160];

	if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 ||
	    (terminal && strcmp(terminal, "dumb") == 0))
		return;
	va_start(arguments, format);
	vsnprintf(line, sizeof(line), format, arguments);
	va_end(arguments);
	/* A line that wraps cannot be rewritten. */
	fprintf(stderr, "\r%.*s\033[K", size.ws_col > 0 ? size.ws_col - 1 : 79, line);
}

void progress_clear(void)
{
	progress_show("%s", "");
}

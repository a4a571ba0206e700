#include "control/tools/progress.h"

#include <stdio.h>
#include <unistd.h>

#include "control/text/number.h"
#include "control/tools/process.h"

#define FIRST_DELAY_NS (500 * NS_PER_MS)
#define REFRESH_NS (200 * NS_PER_MS)
#define ERASE_LINE "\r\033[K"

struct progress progress_start(const char *verb, bool wanted)
{
	uint64_t now_ns = process_now_ns();

	return (struct progress){
		verb, now_ns, wanted && isatty(STDERR_FILENO) ? now_ns + FIRST_DELAY_NS : NEVER_NS,
		false};
}

void progress_show(struct progress *progress, uint64_t now_ns, uint64_t bytes, uint64_t total)
{
	if (now_ns < progress->due_ns)
		return;
	double rate = (double)bytes * NS_PER_SECOND / (double)(now_ns - progress->start_ns);
	char outlook[96] = "";

	if (bytes > 0 && total >= bytes) {
		uint64_t left_s = (uint64_t)RTE_MIN((double)(total - bytes) / rate, 1e9);

		snprintf(outlook, sizeof(outlook), ", %.0f%% of %s, %lu:%02lu left",
		         100 * (double)bytes / (double)total, BYTES_TEXT(total), left_s / 60,
		         left_s % 60);
	}
	fprintf(stderr, ERASE_LINE "%s %s at %s/s%s", progress->verb, BYTES_TEXT(bytes),
	        BYTES_TEXT((uint64_t)rate), outlook);
	progress->due_ns = now_ns + REFRESH_NS;
	progress->shown = true;
}

void progress_clear(struct progress *progress)
{
	if (progress->shown)
		fputs(ERASE_LINE, stderr);
	progress->shown = false;
}

#include "control/tools/meter.h"

#include <stdio.h>
#include <unistd.h>

#include "control/text/number.h"
#include "control/tools/process.h"

#define FIRST_DELAY_NS (500 * NS_PER_MS)
#define REFRESH_NS (200 * NS_PER_MS)
#define ERASE_LINE "\r\033[K"

struct meter meter_start(const char *verb, bool wanted)
{
	uint64_t now_ns = process_now_ns();

	return (struct meter){verb, now_ns,
	                      wanted && isatty(STDERR_FILENO) ? now_ns + FIRST_DELAY_NS : NEVER_NS,
	                      false};
}

void meter_show(struct meter *meter, uint64_t now_ns, uint64_t bytes, uint64_t total)
{
	if (now_ns < meter->due_ns)
		return;
	double rate = (double)bytes * NS_PER_SECOND / (double)(now_ns - meter->start_ns);
	char outlook[96] = "";

	if (bytes > 0 && total >= bytes) {
		uint64_t left_s = (uint64_t)RTE_MIN((double)(total - bytes) / rate, 1e9);

		snprintf(outlook, sizeof(outlook), ", %.0f%% of %s, %lu:%02lu left",
		         100 * (double)bytes / (double)total, BYTES_TEXT(total), left_s / 60,
		         left_s % 60);
	}
	fprintf(stderr, ERASE_LINE "%s %s at %s/s%s", meter->verb, BYTES_TEXT(bytes),
	        BYTES_TEXT((uint64_t)rate), outlook);
	meter->due_ns = now_ns + REFRESH_NS;
	meter->shown = true;
}

void meter_clear(struct meter *meter)
{
	if (meter->shown)
		fputs(ERASE_LINE, stderr);
	meter->shown = false;
}

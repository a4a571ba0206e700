/*
 * A line on standard error that follows long work. It shows only on a terminal, and only once the
 * work has lasted half a second. One thread.
 */
#pragma once

#include "lookup/base/units.h"

struct meter {
	const char *verb;
	uint64_t start_ns, due_ns;
	bool shown;
};

struct meter meter_start(const char *verb, bool wanted);
/* `total` is 0 while it is unknown. */
void meter_show(struct meter *meter, uint64_t now_ns, uint64_t bytes, uint64_t total);
void meter_clear(struct meter *meter);

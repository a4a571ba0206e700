/*
 * The daemon's log: one line an event, on standard error, with priorities if that is journald's.
 * Control characters become escapes here; QUOTE still shows where a user's text begins and ends.
 *
 * Each format is a kind of line with an allowance of its own, so a flood of one hides no other. It
 * never waits for a reader. Control thread only.
 */
#pragma once

#include <stdint.h>

__attribute__((format(printf, 1, 2))) void log_info(const char *format, ...);
__attribute__((format(printf, 1, 2))) void log_warning(const char *format, ...);

/* Once a second, and at the end: writes what was held back, and renews the allowances. */
void log_tick(void);

/* The lines that were never written, for a flood or for a reader that had stopped. */
uint64_t log_left_out(void);

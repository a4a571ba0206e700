/*
 * The daemon's log: one line an event, on standard error. A flood is cut to a few lines a second,
 * with a count of the rest. Control thread only. Users' text goes through QUOTE.
 */
#pragma once

__attribute__((format(printf, 1, 2))) void log_info(const char *format, ...);
__attribute__((format(printf, 1, 2))) void log_warning(const char *format, ...);

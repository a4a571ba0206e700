/*
 * A message for a person: what is wrong, where, and what to do. The caller owns it, usually on its
 * stack. Not for workers, which count and never explain.
 */
#pragma once

#include <stdbool.h>

struct error {
	char text[1024];
};

__attribute__((format(printf, 2, 3))) void error_format(struct error *error, const char *format,
                                                        ...);

/* Puts the place where it happened, and ": ", before the message. */
__attribute__((format(printf, 2, 3))) void error_prefix(struct error *error, const char *format,
                                                        ...);

/* Both yield false, so that a function fails with `return fail(error, ...)`. */
#define fail(error, ...) (error_format(error, __VA_ARGS__), false)
#define fail_at(error, ...) (error_prefix(error, __VA_ARGS__), false)

/*
 * Reads from a regular expression the text that every URI it matches must have. The reading is
 * cautious: whatever it is unsure of counts as unknown. Control thread only.
 */
#pragma once

#include <stdbool.h>

/* In an outline: any text at all, and the end of the URI. */
#define OUTLINE_GAP '*'
#define OUTLINE_END '$'

/*
 * An outline has unreserved characters and slashes, which stand for themselves, and the two marks
 * above. Returns false to stop.
 */
typedef bool outline_visitor(void *context, const char *outline);

/*
 * Visits outlines such that any URI that a valid pattern matches contains one of them: one for each
 * alternative. Returns false if the pattern is beyond it, or the visitor stopped.
 */
bool pattern_outline(const char *pattern, outline_visitor *visit, void *context);

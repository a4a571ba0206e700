/* UTF-8, as RFC 3629 defines it. Any thread. */
#pragma once

#include "lookup/base/units.h"

#define UTF8_MAX 4

/* Returns the bytes that one character takes, or 0 if none that is valid begins at `at`. */
size_t utf8_read(const char *at, const char *end, uint32_t *character);

/* Writes at most UTF8_MAX bytes, and returns the byte after them. */
char *utf8_write(char *at, uint32_t character);

/* Whether the byte is a character's second or later. */
static inline bool utf8_continues(char byte)
{
	return ((uint8_t)byte & 0xc0) == 0x80;
}

static inline bool unicode_is_valid(uint32_t character)
{
	return character <= 0x10ffff && (character < 0xd800 || character > 0xdfff);
}

/* What a terminal would act on rather than show. */
static inline bool unicode_is_control(uint32_t character)
{
	return character < 0x20 || (character >= 0x7f && character < 0xa0);
}

#include "control/text/quote.h"

#include <stdio.h>
#include <string.h>

#include "control/text/utf8.h"

#define TEXT_SHOWN 80
#define PATH_SHOWN 240
#define ESCAPE_ROOM sizeof("\\U0010ffff")

_Static_assert(PATH_SHOWN + ESCAPE_ROOM + sizeof("......") <= sizeof(struct quoted),
               "the longest path fits, with its last escape and two ellipses");

/* Spaces that are not the space, marks of no width, and marks that reorder a line. */
static bool is_invisible(uint32_t character)
{
	static const uint32_t ranges[][2] = {{0xa0, 0xa0},     {0xad, 0xad},     {0x61c, 0x61c},
	                                     {0x2000, 0x200f}, {0x2028, 0x202f}, {0x205f, 0x206f},
	                                     {0x3000, 0x3000}, {0xfeff, 0xfeff}};

	for (size_t i = 0; i < RTE_DIM(ranges); i++)
		if (character >= ranges[i][0] && character <= ranges[i][1])
			return true;
	return false;
}

/* A letter with one of these looks the same as a single accented letter, and is not equal to it. */
static bool is_combining(uint32_t character)
{
	return character >= 0x300 && character <= 0x36f;
}

static size_t read_character(const char *text, uint32_t *character)
{
	return utf8_read(text, text + strnlen(text, UTF8_MAX), character);
}

/* Shows one character, and moves `text` past it. */
static char *put_character(char *at, const char **text)
{
	static const char special[] = "\"\\\n\r\t";
	const char *start = *text;
	const char *known = strchr(special, *start);
	uint32_t character;
	size_t size = read_character(start, &character);

	*text += size ? size : 1;
	if (known)
		return at + snprintf(at, ESCAPE_ROOM, "\\%c", "\"\\nrt"[known - special]);
	if (size == 0 || (size == 1 && unicode_is_control(character)))
		return at + snprintf(at, ESCAPE_ROOM, "\\x%02x", (uint8_t)*start);
	if (unicode_is_control(character) || is_invisible(character) || is_combining(character))
		return at + snprintf(at, ESCAPE_ROOM, "\\u%04x", (uint16_t)character);
	return mempcpy(at, start, size);
}

static char *put_text(char *at, const char *text, size_t shown)
{
	const char *limit = at + shown;

	while (*text && at < limit)
		at = put_character(at, &text);
	return stpcpy(at, *text ? "..." : "");
}

struct quoted quote_text(const char *text)
{
	struct quoted quoted = {"\""};

	*put_text(quoted.text + 1, text, TEXT_SHOWN) = '"';
	return quoted;
}

struct quoted quote_path(const char *path)
{
	struct quoted quoted;
	size_t length = strlen(path);
	size_t cut = length > PATH_SHOWN ? length - PATH_SHOWN : 0;

	while (cut > 0 && utf8_continues(path[cut]))
		cut++;
	put_text(stpcpy(quoted.text, cut ? "..." : ""), path + cut, PATH_SHOWN);
	return quoted;
}

bool text_has_control(const char *text)
{
	while (*text) {
		uint32_t character;
		size_t size = read_character(text, &character);

		if (size == 0 || unicode_is_control(character))
			return true;
		text += size;
	}
	return false;
}

bool text_has_invisible_edge(const char *text)
{
	const char *last = text + strlen(text);
	uint32_t character;

	while (last > text && utf8_continues(*--last))
		continue;
	return (read_character(text, &character) && is_invisible(character)) ||
	       (read_character(last, &character) && is_invisible(character));
}

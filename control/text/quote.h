/*
 * Users' text, made safe for a message. Control characters, invisible characters and bytes that are
 * not UTF-8 become escapes, and long text is cut. Any thread.
 */
#pragma once

#include <stdbool.h>

struct quoted {
	char text[272];
};

/* In double quotes, and cut with "..." after about 80 bytes. */
struct quoted quote_text(const char *text);

/* Without quotes, for the start of a message. A long path loses its beginning. */
struct quoted quote_path(const char *path);

/* For arguments to printf. The result lasts until the end of the statement. */
#define QUOTE(words) (quote_text(words).text)
#define QUOTE_PATH(path) (quote_path(path).text)

/* Bytes that are not UTF-8 count too. */
bool text_has_control(const char *text);

/* Whether it begins or ends with a no-break space or the like, as text from a web page may. */
bool text_has_invisible_edge(const char *text);

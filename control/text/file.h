/*
 * A user's text file, read whole into UTF-8 with "\n" between lines, however it was saved. Control
 * thread only. Errors read "FILE: cause" or "FILE:LINE: cause", and leave nothing to free.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/base/units.h"

/* It owns `bytes`, which end with a NUL, hold no other, and have no byte-order mark. */
struct text {
	char *bytes;
	size_t size;
};

/*
 * Reads a file or a pipe of at most `most` bytes: UTF-8 or UTF-16, with or without a byte-order
 * mark, or UTF-32 with one. Lines may end in LF, CRLF or CR.
 */
bool text_read(struct text *text, const char *path, size_t most, struct error *error);
void text_free(struct text *text);

/* The line that holds the byte at `offset`, counted from 1. */
unsigned text_line_at(const struct text *text, size_t offset);

/* Puts "FILE:LINE: " before the message, or "FILE: " for line 0. Yields false. */
bool text_blame(const char *path, unsigned line, struct error *error);

/*
 * The whole path that `path` means when it is written in `file`: relative to that file's folder, or
 * to the current folder if `file` is a pipe or standard input. The caller frees it.
 */
char *text_path_beside(const char *file, const char *path);

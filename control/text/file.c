#include "control/text/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/utf8.h"
#include "lookup/base/memory.h"

#define FIRST_ROOM (64 * KIB)
#define BYTE_ORDER_MARK 0xfeff

struct encoding {
	const char *name;
	const char *mark;
	size_t width;
	bool big_endian;
};

/* UTF-32 comes first, because its little-endian mark begins with that of UTF-16. */
enum {
	UTF32_LE,
	UTF32_BE,
	UTF16_LE,
	UTF16_BE,
	UTF8,
};

static const struct encoding encodings[] = {
	[UTF32_LE] = {"UTF-32", "\xff\xfe\0\0", 4, false},
	[UTF32_BE] = {"UTF-32", "\0\0\xfe\xff", 4, true},
	[UTF16_LE] = {"UTF-16", "\xff\xfe", 2, false},
	[UTF16_BE] = {"UTF-16", "\xfe\xff", 2, true},
	[UTF8] = {"UTF-8", NULL, 1, false},
};

static bool refuse_size(size_t most, struct error *error)
{
	return fail(error, "the file is larger than the limit of %s", BYTES_TEXT(most));
}

/* Leaves room for a NUL after the bytes. */
static bool read_all(int file, size_t most, struct text *raw, struct error *error)
{
	struct stat status;

	if (fstat(file, &status) != 0)
		return fail(error, "cannot read: %s", strerror(errno));
	if (S_ISDIR(status.st_mode))
		return fail(error, "this is a directory; name a file in it");
	if ((size_t)status.st_size > most)
		return refuse_size(most, error);
	size_t room = (size_t)status.st_size + FIRST_ROOM;

	raw->bytes = heap_resize(NULL, room);
	while (raw->size <= most) {
		if (raw->size == room) {
			room = RTE_MIN(2 * room, most + 1);
			raw->bytes = heap_resize(raw->bytes, room);
		}
		ssize_t got = read(file, raw->bytes + raw->size, room - raw->size);

		if (got == 0)
			return true;
		if (got < 0 && errno != EINTR)
			return fail(error, "cannot read: %s", strerror(errno));
		raw->size += got > 0 ? (size_t)got : 0;
	}
	return refuse_size(most, error);
}

/*
 * Without a mark, UTF-16 shows by its ASCII characters, which each have one zero byte, on the same
 * side. One stray NUL in UTF-8 is too few to pass for that.
 */
static const struct encoding *detect(const struct text *raw)
{
	size_t pairs = RTE_MIN(raw->size / 2, 4 * KIB);
	size_t little = 0;
	size_t big = 0;

	for (const struct encoding *encoding = encodings; encoding->mark; encoding++)
		if (raw->size >= encoding->width &&
		    memcmp(raw->bytes, encoding->mark, encoding->width) == 0)
			return encoding;
	for (size_t i = 0; i < pairs; i++) {
		little += raw->bytes[2 * i] && !raw->bytes[2 * i + 1];
		big += !raw->bytes[2 * i] && raw->bytes[2 * i + 1];
	}
	size_t ascii = RTE_MAX(little, big);

	if (ascii <= pairs / 8 || (ascii == 1 && pairs > 1))
		return &encodings[UTF8];
	return &encodings[little > big ? UTF16_LE : UTF16_BE];
}

static uint32_t read_unit(const struct encoding *encoding, const char *at)
{
	uint32_t unit = 0;

	for (size_t i = 0; i < encoding->width; i++)
		unit = unit << 8 | (uint8_t)at[encoding->big_endian ? i : encoding->width - 1 - i];
	return unit;
}

/* As utf8_read. */
static size_t read_character(const struct encoding *encoding, const char *at, const char *end,
                             uint32_t *character)
{
	size_t width = encoding->width;

	*character = (uint8_t)*at;
	if (width == 1)
		return *character < 0x80 ? 1 : utf8_read(at, end, character);
	if ((size_t)(end - at) < width)
		return 0;
	*character = read_unit(encoding, at);
	if (width == 2 && (*character & 0xfc00) == 0xd800 && end - at >= 4) {
		uint32_t low = read_unit(encoding, at + 2);

		*character = 0x10000 + ((*character & 0x3ff) << 10 | (low & 0x3ff));
		return (low & 0xfc00) == 0xdc00 ? 4 : 0;
	}
	return unicode_is_valid(*character) ? width : 0;
}

/* UTF-8 never grows, so `text` may share its bytes. On failure, `text` ends at the fault. */
static bool decode(const struct encoding *encoding, struct text raw, struct text *text,
                   struct error *error)
{
	const char *end = raw.bytes + raw.size;
	uint32_t last = '\n';
	uint32_t character;

	for (const char *at = raw.bytes; at < end; last = character) {
		size_t size = read_character(encoding, at, end, &character);
		char *to = text->bytes + text->size;

		if (size == 0)
			return fail(error, "byte 0x%02x is not valid %s; save the file as UTF-8",
			            (uint8_t)*at, encoding->name);
		if (character == 0)
			return fail(error, "a NUL byte is not text; save the file as plain UTF-8");
		at += size;
		/* Files that were joined have a mark where each began. */
		if (character == BYTE_ORDER_MARK && (text->size == 0 || to[-1] == '\n'))
			continue;
		if (character == '\r' || character == '\n') {
			if (character == '\r' || last != '\r')
				text->bytes[text->size++] = '\n';
		} else if (character < 0x80) {
			text->bytes[text->size++] = (char)character;
		} else {
			text->size += (size_t)(utf8_write(to, character) - to);
		}
	}
	text->bytes[text->size] = '\0';
	return true;
}

/* Takes `raw`. */
static bool convert(struct text raw, const char *path, struct text *text, struct error *error)
{
	const struct encoding *encoding = detect(&raw);

	/* Two bytes of UTF-16 become at most three. */
	text->bytes = encoding->width == 1 ? raw.bytes : heap_resize(NULL, raw.size / 2 * 3 + 1);
	bool valid = decode(encoding, raw, text, error) ||
	             text_blame(path, text_line_at(text, text->size), error);

	if (raw.bytes != text->bytes)
		text_free(&raw);
	if (!valid)
		text_free(text);
	return valid;
}

bool text_read(struct text *text, const char *path, size_t most, struct error *error)
{
	struct text raw = {0};
	int file = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

	*text = (struct text){0};
	if (file < 0) {
		error_format(error, "cannot open: %s", strerror(errno));
		return text_blame(*path ? path : "(an empty path)", 0, error);
	}
	bool whole = read_all(file, most, &raw, error);

	close(file);
	if (whole)
		return convert(raw, path, text, error);
	text_free(&raw);
	return text_blame(path, 0, error);
}

void text_free(struct text *text)
{
	free(text->bytes);
	*text = (struct text){0};
}

unsigned text_line_at(const struct text *text, size_t offset)
{
	unsigned line = 1;

	for (size_t i = 0; i < offset && i < text->size; i++)
		line += text->bytes[i] == '\n';
	return line;
}

bool text_blame(const char *path, unsigned line, struct error *error)
{
	if (line == 0)
		return fail_at(error, "%s", QUOTE_PATH(path));
	return fail_at(error, "%s:%u", QUOTE_PATH(path), line);
}

static bool has_folder(const char *file)
{
	struct stat status;

	return strcmp(file, "/dev/stdin") != 0 && strncmp(file, "/dev/fd/", 8) != 0 &&
	       stat(file, &status) == 0 && S_ISREG(status.st_mode);
}

char *text_path_beside(const char *file, const char *path)
{
	if (path[0] == '/')
		return heap_text(path);
	char *copy = heap_text(has_folder(file) ? file : ".");
	const char *written = dirname(copy);
	char *folder = realpath(written, NULL);
	const char *start = folder ? folder : written;

	while (strncmp(path, "./", 2) == 0)
		path += 1 + strspn(path + 1, "/");
	char *whole = heap_format("%s/%s", strcmp(start, "/") == 0 ? "" : start, path);

	free(folder);
	free(copy);
	return whole;
}

/*
 * Numbers as people write them. A spelling that has two readings, such as 1,000 or 512M, is refused
 * with the spellings that have one. Any thread. Errors quote the text, and name no place.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/base/units.h"

/* A whole number in [least, most]: 65536, 65_536 or 1e6. */
bool number_parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *count,
                        struct error *error);

/*
 * The same, or with a unit in any letter case: 512MiB or 1.5 GB. kB to TB are powers of 1000, and
 * KiB to TiB are powers of 1024. A part of a byte is dropped.
 */
bool number_parse_bytes(const char *text, uint64_t least, uint64_t most, uint64_t *bytes,
                        struct error *error);

/* A decimal number in [least, most]: 0.125, -3 or 1e-3. */
bool number_parse_real(const char *text, double least, double most, double *real,
                       struct error *error);

struct number_text {
	char text[32];
};

/* 9088 or 65_536, which number_parse_count reads back. */
struct number_text number_format_count(uint64_t count);

/* 512 MiB or 1.4 GiB: the largest binary unit, with at most two decimals. */
struct number_text number_format_bytes(uint64_t bytes);

/* For arguments to printf. The result lasts until the end of the statement. */
#define COUNT_TEXT(count) (number_format_count(count).text)
#define BYTES_TEXT(bytes) (number_format_bytes(bytes).text)

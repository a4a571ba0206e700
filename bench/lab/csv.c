#include "bench/lab/csv.h"

#include <stdlib.h>
#include <string.h>

#include "control/text/number.h"
#include "lookup/base/memory.h"

#define MAX_ROW (64 * KIB)
#define NO_BREAK_SPACE "\u00a0"

/* The bytes of the space at `at`, or 0. */
static size_t space_at(const struct csv *csv, const char *at)
{
	if (*at != csv->separator && (*at == ' ' || *at == '\t'))
		return 1;
	return strncmp(at, NO_BREAK_SPACE, 2) == 0 ? 2 : 0;
}

static void skip_spaces(struct csv *csv)
{
	for (size_t size; (size = space_at(csv, csv->at));)
		csv->at += size;
}

static bool ends_field(const struct csv *csv)
{
	return *csv->at == csv->separator || *csv->at == '\n' || *csv->at == '\0';
}

/* Copies a field to `to`, and returns the end of it, or NULL. */
static char *read_field(struct csv *csv, char *to, struct error *error)
{
	char *end = to;

	skip_spaces(csv);
	bool in_quotes = *csv->at == '"';

	csv->at += in_quotes;
	for (const char *start = to; in_quotes ? *csv->at != '\0' : !ends_field(csv);) {
		if (to >= csv->row + MAX_ROW) {
			error_format(error, "the row is longer than the limit of %s%s",
			             BYTES_TEXT(MAX_ROW),
			             in_quotes ? "; is a quote left open?" : "");
			return NULL;
		}
		if (in_quotes && *csv->at == '"' && *++csv->at != '"') {
			in_quotes = false;
			continue;
		}
		size_t space = space_at(csv, csv->at);

		if (space && to == start) {
			csv->at += space;
			continue;
		}
		csv->next_line += *csv->at == '\n';
		for (size_t i = 0; i < RTE_MAX(space, 1U); i++)
			*to++ = *csv->at++;
		end = space ? end : to;
	}
	if (in_quotes)
		error_format(error, "a quote is opened and never closed");
	return in_quotes ? NULL : end;
}

bool csv_next(struct csv *csv, struct error *error)
{
	if (!csv->row)
		csv->row = heap_resize(NULL, MAX_ROW + CSV_MAX_FIELDS + 2);
	char *to = csv->row;

	csv->line = csv->next_line++;
	csv->count = 0;
	for (size_t i = 0; i < CSV_MAX_FIELDS; i++) {
		char *end = read_field(csv, to, error);

		if (!end)
			return false;
		*end = '\0';
		csv->fields[i] = to;
		csv->count = end > to ? i + 1 : csv->count;
		to = end + 1;
		if (!csv_has_more(csv) || *csv->at++ == '\n')
			return true;
	}
	return fail(error, "the row has more than the limit of %d fields", CSV_MAX_FIELDS);
}

void csv_free(struct csv *csv)
{
	free(csv->row);
	csv->row = NULL;
}

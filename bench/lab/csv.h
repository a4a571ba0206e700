/* Splits text into rows and fields, as RFC 4180 and spreadsheets write them. */
#pragma once

#include "control/text/file.h"

#define CSV_MAX_FIELDS 256

/* It borrows the text, and owns `row`. Start it with only the first three members set. */
struct csv {
	const char *at;
	unsigned next_line;
	char separator;
	/* Of the last row read. Fields have no quotes, and no spaces at either end. */
	unsigned line;
	const char *fields[CSV_MAX_FIELDS];
	size_t count; /* Without the empty fields at the end. So 0 for a blank row. */
	char *row;
};

static inline bool csv_has_more(const struct csv *csv)
{
	return *csv->at != '\0';
}

/* Reads one row. An error names no place: that is `line`. */
bool csv_next(struct csv *csv, struct error *error);
void csv_free(struct csv *csv);

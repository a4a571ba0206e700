/*
 * Lists from the daemon, printed a page at a time: as an aligned table, or with --json as one
 * array. Only a page is ever in memory, so a later page may widen a column.
 */
#pragma once

#include "control/cli/command.h"

#define MAX_COLUMNS 24

enum cell_kind {
	CELL_TEXT,
	CELL_NUMBER,
	CELL_FIGURE, /* Text, aligned as a number is. */
	CELL_BYTES,
	CELL_SECONDS,
	CELL_YES_NO,
	CELL_WORDS, /* An array of strings. */
};

/* A null, a missing key and an empty array are shown as "-". */
struct column {
	const char *title;
	const char *key; /* In a row, or in the object at `group` if that is not NULL. */
	enum cell_kind kind;
	const char *group;
};

struct table {
	const struct column *columns; /* Ends with a NULL title. */
	const char *if_empty;
};

/*
 * Sends the request, which it takes, and prints the "rows" of the result. While a result has
 * "next", it asks again with the members of that added.
 */
bool table_list(const struct invocation *invocation, json_t *request, const struct table *table,
                struct error *error);

/* Prints rows that are already here, of which there is at least one, as an aligned table. */
void table_print(const struct column *columns, const json_t *rows);

#include "control/cli/table.h"

#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "control/cli/client.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/utf8.h"
#include "lookup/base/memory.h"

#define GAP 2
/* A longer cell pushes the rest of its own row along, and leaves the other rows as they are. */
#define WIDEST_COLUMN 60

struct printer {
	const struct column *columns;
	size_t column_count, rows_printed;
	json_int_t left_out;
	size_t widths[MAX_COLUMNS];
};

static char *join_words(const json_t *words)
{
	char *text = NULL;
	const json_t *word;
	size_t index;

	json_array_foreach(words, index, word) {
		char *longer = heap_format("%s%s%s", text ? text : "", text ? "," : "",
		                           json_string_value(word));

		free(text);
		text = longer;
	}
	return text ? text : heap_text("-");
}

static char *format_number(const json_t *number)
{
	if (json_is_integer(number))
		return heap_format("%lld", json_integer_value(number));
	return heap_format("%.4g", json_number_value(number));
}

static char *format_cell(const struct column *column, const json_t *row)
{
	const json_t *value = json_object_get(
		column->group ? json_object_get(row, column->group) : row, column->key);

	if (!value || json_is_null(value))
		return heap_text("-");
	switch (column->kind) {
	case CELL_NUMBER:
		return format_number(value);
	case CELL_BYTES:
		return heap_text(BYTES_TEXT(json_integer_value(value)));
	case CELL_SECONDS:
		return heap_format("%.1f s", json_number_value(value));
	case CELL_YES_NO:
		return heap_text(json_is_true(value) ? "yes" : "no");
	case CELL_WORDS:
		return join_words(value);
	case CELL_TEXT:
	case CELL_FIGURE:
		break;
	}
	const char *text = json_is_string(value) ? json_string_value(value) : "?";

	return heap_text(text_has_control(text) ? QUOTE(text) : text);
}

/* In a terminal's columns. */
static size_t width_of(const char *text)
{
	const char *end = text + strlen(text);
	size_t width = 0;

	while (text < end) {
		uint32_t character = '?';
		size_t size = utf8_read(text, end, &character);
		int columns = wcwidth((wchar_t)character);

		width += columns < 0 ? 1 : (size_t)columns;
		text += size ? size : 1;
	}
	return width;
}

static void print_line(const struct printer *printer, char *const *cells)
{
	size_t owed = 0;

	for (size_t i = 0; i < printer->column_count; i++) {
		enum cell_kind kind = printer->columns[i].kind;
		bool to_right = kind == CELL_NUMBER || kind == CELL_FIGURE || kind == CELL_BYTES ||
		                kind == CELL_SECONDS;
		size_t width = width_of(cells[i]);
		size_t padding = width < printer->widths[i] ? printer->widths[i] - width : 0;

		printf("%*s%s", (int)(owed + (to_right ? padding : 0)), "", cells[i]);
		owed = GAP + (to_right ? 0 : padding);
	}
	putchar('\n');
}

static void print_page(struct printer *printer, const json_t *rows)
{
	size_t across = printer->column_count;
	size_t count = (1 + json_array_size(rows)) * across;
	char **cells = heap_zeroed(count * sizeof(*cells));

	for (size_t i = 0; i < count; i++) {
		const struct column *column = &printer->columns[i % across];
		size_t *widest = &printer->widths[i % across];

		cells[i] = i < across ? heap_text(column->title)
		                      : format_cell(column, json_array_get(rows, i / across - 1));

		size_t width = width_of(cells[i]);

		if (width > *widest && width <= WIDEST_COLUMN)
			*widest = width;
	}
	for (size_t i = printer->rows_printed ? across : 0; i < count; i += across)
		print_line(printer, cells + i);
	for (size_t i = 0; i < count; i++)
		free(cells[i]);
	free(cells);
}

/* One row a line, so that a long list can also be read with line tools. */
static void print_json_page(struct printer *printer, const json_t *rows)
{
	const json_t *row;
	size_t index;

	json_array_foreach(rows, index, row) {
		fputs(printer->rows_printed + index ? ",\n  " : "[\n  ", stdout);
		json_dumpf(row, stdout, JSON_REAL_PRECISION(12));
	}
}

static bool print_pages(const struct invocation *invocation, json_t *request,
                        struct printer *printer, struct error *error)
{
	for (bool more = true; more;) {
		json_t *page = client_ask(invocation, json_incref(request), error);
		const json_t *rows = json_object_get(page, "rows");

		if (!page)
			return false;
		if (json_array_size(rows) > 0)
			(invocation->json ? print_json_page : print_page)(printer, rows);
		printer->rows_printed += json_array_size(rows);
		more = json_object_update(request, json_object_get(page, "next")) == 0;
		printer->left_out = number_at(page, "left_out");
		json_decref(page);
		if (ferror(stdout))
			return fail(error, "cannot write the output: %s", strerror(errno));
	}
	return true;
}

static struct printer printer_for(const struct column *columns)
{
	struct printer printer = {.columns = columns};

	/* For wcwidth. The rows' text is UTF-8, whatever the user's locale. */
	setlocale(LC_CTYPE, "C.UTF-8");
	while (columns[printer.column_count].title)
		printer.column_count++;
	return printer;
}

void table_print(const struct column *columns, const json_t *rows)
{
	struct printer printer = printer_for(columns);

	print_page(&printer, rows);
}

bool table_list(const struct invocation *invocation, json_t *request, const struct table *table,
                struct error *error)
{
	struct printer printer = printer_for(table->columns);
	bool listed = print_pages(invocation, request, &printer, error);

	json_decref(request);
	if (listed && invocation->json)
		puts(printer.rows_printed ? "\n]" : "[]");
	else if (listed && printer.rows_printed == 0)
		puts(table->if_empty);
	if (listed && printer.left_out > 0 && fflush(stdout) == 0)
		fprintf(stderr, "%lld more match; raise --limit, or narrow the list.\n",
		        printer.left_out);
	return listed;
}

#include "bench/lab/tables.h"

#include <ctype.h>
#include <stdlib.h>

#include "bench/lab/results.h"
#include "control/cli/table.h"

static void set_text(json_t *line, const char *key, char *text)
{
	json_object_set_new(line, key, json_string(text));
	free(text);
}

void tables_print(const json_t *rows)
{
	struct column columns[VARIABLE_COUNT + MEASURE_COUNT + 2] = {0};
	char headings[VARIABLE_COUNT][16] = {0};
	json_t *lines = json_array();
	size_t count = 0;

	for (size_t i = 0; i < VARIABLE_COUNT; i++) {
		const char *key = variables[i].key;
		bool is_text = json_is_string(json_object_get(json_array_get(rows, 0), key));

		for (size_t at = 0; key[at]; at++)
			headings[i][at] = key[at] == '_' ? ' ' : toupper(key[at]);
		if (results_vary(rows, key))
			columns[count++] = (struct column){headings[i], key,
			                                   is_text ? CELL_TEXT : CELL_FIGURE, NULL};
	}
	columns[count++] = (struct column){"SCHEME", "label", CELL_TEXT, NULL};
	size_t described = count;

	for (const struct measure *each = measures; each < measures + MEASURE_COUNT; each++)
		if (each->heading)
			columns[count++] =
				(struct column){each->heading, each->key, CELL_FIGURE, NULL};
	for (size_t index = 0; index < json_array_size(rows); index++) {
		const json_t *row = json_array_get(rows, index);
		json_t *line = json_object();

		for (size_t i = 0; i < described; i++)
			set_text(line, columns[i].key, results_variable_text(row, columns[i].key));
		for (size_t i = 0; i < MEASURE_COUNT; i++)
			set_text(line, measures[i].key, results_measure_text(row, &measures[i]));
		json_array_append_new(lines, line);
	}
	table_print(columns, lines);
	json_decref(lines);
}

static void write_text(FILE *out, const char *text)
{
	bool is_formula = strspn(text + strspn(text, " "), "=+-@\t\r") > 0;
	bool needs_quotes = is_formula || strpbrk(text, ",;\"\n\r");

	fputs(needs_quotes ? "\"" : "", out);
	fputs(is_formula ? "'" : "", out);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		fputc(*text, out);
	}
	fputs(needs_quotes ? "\"" : "", out);
}

static void write_field(FILE *out, json_t *value)
{
	const char *gap = "";
	const char *key;
	json_t *setting;

	if (json_is_string(value))
		write_text(out, json_string_value(value));
	else if (json_is_integer(value))
		fprintf(out, "%lld", json_integer_value(value));
	else if (json_is_real(value))
		fprintf(out, "%.12g", json_real_value(value));
	json_object_foreach(value, key, setting) {
		fprintf(out, "%s%s=%.12g", gap, key, json_number_value(setting));
		gap = " ";
	}
}

void tables_write_csv(FILE *out, const json_t *rows)
{
	json_t *first = json_array_get(rows, 0);

	for (size_t line = 0; line <= json_array_size(rows); line++) {
		const char *gap = "";
		const char *key;
		json_t *unused;

		json_object_foreach(first, key, unused) {
			fputs(gap, out);
			if (line == 0)
				write_text(out, key);
			else
				write_field(out,
				            json_object_get(json_array_get(rows, line - 1), key));
			gap = ",";
		}
		fputc('\n', out);
	}
}

/* A link a line: two routers and perhaps a delay, as a script or a spreadsheet writes them. */
#include <ctype.h>
#include <strings.h>

#include "bench/lab/maps/formats.h"
#include "bench/lab/maps/lines.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define MAX_COLUMNS 32
#define MAX_CAPTION_LINES 3
#define NO_COLUMN MAX_COLUMNS

struct layout {
	char separator;
	size_t ends[2], delay; /* Columns. */
	size_t width;
	double unit_us;
	unsigned title_line; /* 0 if there is no title row. */
};

static const char *const end_titles[2][8] = {
	{"from", "source", "src", "start", "node1", "nodea", "router1", "routera"},
	{"to", "target", "dst", "end", "node2", "nodeb", "router2", "routerb"},
};
static const char *const delay_titles[] = {"delay", "latency"};

/* Moves past other tools' comments, Excel's "sep=;" and rows of empty cells. */
static bool rows_next(struct lines *lines)
{
	while (lines_next(lines)) {
		const char *text = lines->text;

		if (text[0] != '%' && strncmp(text, "//", 2) != 0 &&
		    strncasecmp(text, "sep=", 4) != 0 && text[strspn(text, ",;\"" BLANKS)])
			return true;
	}
	return false;
}

static bool holds_unquoted(const char *row, char byte)
{
	bool is_quoted = false;

	for (; *row && (is_quoted || *row != byte); row++)
		is_quoted ^= *row == '"';
	return *row;
}

static char find_separator(const char *row)
{
	for (const char *separator = "\t;,"; *separator; separator++)
		if (holds_unquoted(row, *separator))
			return *separator;
	return ' ';
}

/* Lower-case letters and digits, so that "Delay (ms)" and "delay_ms" are one title. */
static void simplify(char *title)
{
	char *to = title;

	for (const char *at = title; *at; at++)
		if (strncmp(at, "\u00b5", 2) == 0 || strncmp(at, "\u03bc", 2) == 0)
			*to++ = 'u';
		else if (isalnum((unsigned char)*at))
			*to++ = (char)tolower((unsigned char)*at);
	*to = '\0';
}

/* The unit that ends a title as a word of its own, as in "Delay in us", or else 0. */
static double last_word_unit_us(const char *title)
{
	const char *end = title + strlen(title);
	char word[16];

	while (end > title && strchr(")] ", end[-1]))
		end--;
	const char *start = end;

	while (start > title && !strchr("([ _-/", start[-1]))
		start--;
	snprintf(word, sizeof(word), "%.*s", (int)(end - start), start);
	return delay_unit_us(word);
}

/* The unit of a column of delays, or 0 for any other column. The title is simplified. */
static double title_unit_us(const char *title, double stated_us)
{
	for (size_t i = 0; i < RTE_DIM(delay_titles); i++) {
		const char *found = strstr(title, delay_titles[i]);

		if (!found)
			continue;
		const char *rest = found + strlen(delay_titles[i]);

		if (stated_us > 0)
			return stated_us;
		/* "Delays" is a plural, and "DelayUs" has a unit. */
		return strcmp(rest, "s") != 0 && delay_unit_us(rest) > 0 ? delay_unit_us(rest)
		                                                         : US_PER_MS;
	}
	return delay_unit_us(title) == US_PER_MS ? US_PER_MS : 0;
}

/* A title row names both ends, or a delay in its third column or later. */
static bool read_titles(char *row, struct layout *layout)
{
	struct layout found = {find_separator(row),
	                       {NO_COLUMN, NO_COLUMN},
	                       .delay = NO_COLUMN,
	                       .unit_us = US_PER_MS};
	size_t weight = NO_COLUMN;
	char *cells[MAX_COLUMNS];
	struct error ignored;
	size_t index;

	if (!cells_split(row, found.separator, cells, MAX_COLUMNS, &found.width, &ignored) ||
	    found.width > MAX_COLUMNS)
		return false;
	for (size_t i = found.width; i-- > 0;) {
		double stated_us = last_word_unit_us(cells[i]);

		simplify(cells[i]);
		for (unsigned end = 0; end < 2; end++)
			if (words_find(WORDS(end_titles[end]), cells[i], &index))
				found.ends[end] = i;
		if (strcmp(cells[i], "destination") == 0)
			found.ends[1] = i;
		if (strcmp(cells[i], "weight") == 0)
			weight = i;
		if (title_unit_us(cells[i], stated_us) > 0) {
			found.delay = i;
			found.unit_us = title_unit_us(cells[i], stated_us);
		}
	}
	if (found.delay == NO_COLUMN)
		found.delay = weight;
	if (found.ends[0] == NO_COLUMN || found.ends[1] == NO_COLUMN) {
		if (found.delay == NO_COLUMN || found.delay < 2)
			return false;
		found.ends[0] = 0;
		found.ends[1] = 1;
	}
	*layout = found;
	return true;
}

static bool has_title(char *const *cells, size_t count, struct words titles)
{
	size_t index;

	for (size_t i = 0; i < count; i++)
		if (words_find(titles, cells[i], &index))
			return true;
	return false;
}

/* Routers may well be called node1 and node3, so only the first two titles of an end count. */
static bool check_end(char *const *cells, size_t count, unsigned end, bool is_title_row,
                      struct error *error)
{
	if (has_title(cells, count, WORDS(end_titles[end])) ||
	    (!is_title_row && !has_title(cells, count, WORDS_OF(end_titles[!end], 2))))
		return true;
	for (size_t i = 0; i < count; i++)
		if (!words_pass_over(WORDS_OF(end_titles[end], 2), "column", cells[i], error))
			return false;
	return true;
}

/* A mistyped title would cost the links their delays or an end, or would be read as a link. */
static bool check_spelling(char *row, const struct layout *layout, struct error *error)
{
	static const char *const delays[] = {"delay", "latency", "weight"};
	char *cells[MAX_COLUMNS];
	struct error ignored;
	size_t count;

	if (!cells_split(row, layout->separator, cells, MAX_COLUMNS, &count, &ignored) ||
	    count > MAX_COLUMNS)
		return true;
	for (unsigned end = 0; end < 2; end++)
		if (!check_end(cells, count, end, layout->title_line != 0, error))
			return false;
	for (size_t i = 0; layout->title_line && layout->delay == NO_COLUMN && i < count; i++)
		if (!words_pass_over(WORDS(delays), "column", strsep(&cells[i], "_ ("), error))
			return false;
	return true;
}

/* Those that hold anything: a heading over merged cells has gaps, as in "Ends,,Values". */
static size_t count_cells(const char *row, char separator)
{
	size_t count = 0;

	for (; *row; row++)
		count += *row != separator && (row[1] == separator || !row[1]);
	return count;
}

static struct layout find_layout(const char *text)
{
	struct layout layout = {.ends = {0, 1}, .delay = 2, .width = 3, .unit_us = US_PER_MS};
	char *copy = heap_text(text);
	struct lines lines = lines_of(copy);
	size_t widest[UINT8_MAX + 1] = {0}; /* Of the lines above, by their separator. */

	for (unsigned i = 0; i <= MAX_CAPTION_LINES && rows_next(&lines); i++) {
		char *row = lines.text;
		size_t size = strlen(row);
		struct layout titled;

		/* A spreadsheet pads a caption with empty cells. */
		while (size > 0 && strchr(",;", row[size - 1]))
			row[--size] = '\0';
		char separator = find_separator(row);
		size_t width = count_cells(row, separator);
		size_t *above = &widest[(uint8_t)separator];

		if (i == 0)
			layout.separator = separator;
		/* A line that is split as the titles are, as often, is a link and no caption. */
		if (read_titles(row, &titled) &&
		    (*above == 0 || (*above < titled.width && titled.delay != NO_COLUMN))) {
			layout = titled;
			layout.title_line = lines.number;
			break;
		}
		*above = RTE_MAX(*above, width);
	}
	free(copy);
	return layout;
}

static bool read_row(struct map *map, const struct layout *layout, const struct lines *lines,
                     struct error *error)
{
	struct quoted row = quote_text(lines->text);
	uint32_t delay_us = NO_DELAY;
	char *cells[MAX_COLUMNS];
	char *names[2];
	size_t count;

	if (layout->separator == ' ' && holds_unquoted(lines->text, '\t'))
		return fail(error, "this line has tabs, and the first has spaces; "
		                   "if the first is a caption, put # before it");
	if (!cells_split(lines->text, layout->separator, cells, MAX_COLUMNS, &count, error))
		return false;
	if (count > layout->width)
		return fail(error, "expected at most %zu columns, but %s has %zu", layout->width,
		            row.text, count);
	for (unsigned end = 0; end < 2; end++) {
		if (layout->ends[end] >= count || !cells[layout->ends[end]][0])
			return fail(error, "expected two routers separated by %s, not %s",
			            QUOTE(((char[]){layout->separator, '\0'})), row.text);
		names[end] = cells[layout->ends[end]];
	}
	if (map->router_count == 0 && !layout->title_line && strcasestr(names[1], "delay"))
		return fail(error, "expected two columns of routers before %s", QUOTE(names[1]));
	if (layout->delay < count && cells[layout->delay][0] &&
	    !delay_parse(cells[layout->delay], layout->unit_us, &delay_us, error))
		return false;
	return map_join(map, names, delay_us, lines->number, error);
}

bool edge_list_read(struct map *map, char *text, unsigned *line, struct error *error)
{
	struct layout layout = find_layout(text);
	const char *titles = "";

	for (struct lines lines = lines_of(text); rows_next(&lines);) {
		*line = lines.number;
		if (layout.title_line ? *line == layout.title_line : map->router_count == 0) {
			char *copy = heap_text(lines.text);
			bool is_spelt = check_spelling(copy, &layout, error);

			free(copy);
			if (!is_spelt)
				return false;
		}
		if (*line == layout.title_line)
			titles = lines.text;
		/* Files that were joined have a title row where each began. */
		if (*line > layout.title_line && strcasecmp(lines.text, titles) != 0 &&
		    !read_row(map, &layout, &lines, error))
			return false;
	}
	return true;
}

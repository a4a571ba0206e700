#include "bench/lab/maps/lines.h"

#include <math.h>
#include <stdio.h>
#include <strings.h>

#include "control/text/number.h"
#include "control/text/quote.h"

static bool is_blank(char byte)
{
	return byte == ' ' || byte == '\t';
}

static char *before_blanks(const char *start, char *end)
{
	while (end > start && is_blank(end[-1]))
		end--;
	return end;
}

static char *find_comment(char *line)
{
	bool is_quoted = false;
	char *at = line;

	for (; *at; at++) {
		is_quoted ^= *at == '"';
		if (*at != '#' || is_quoted)
			continue;
		/* A cell of a spreadsheet may hold #N/A. */
		if (at == line || at[-1] == ' ' || (at[-1] == '\t' && at[1] == ' '))
			break;
	}
	return at;
}

bool lines_next(struct lines *lines)
{
	while (lines->rest) {
		char *line = strsep(&lines->rest, "\n");

		lines->number++;
		lines->text = line + strspn(line, BLANKS);
		*before_blanks(lines->text, find_comment(lines->text)) = '\0';
		if (lines->text[0])
			return true;
	}
	return false;
}

/* Moves a quoted cell's text to where its quote was. Returns what follows it, or NULL. */
static char *unquote(char *cell)
{
	char *to = cell;

	for (char *at = cell + 1; *at; at++) {
		if (*at == '"' && *++at != '"') {
			*to = '\0';
			return at;
		}
		*to++ = *at;
	}
	return NULL;
}

/* Ends the cell at `*at`, and moves to the next, or to NULL. */
static bool cut_cell(char **at, const char *separators, struct error *error)
{
	char *cell = *at;
	bool is_quoted = *cell == '"';
	char *after = is_quoted ? unquote(cell) : cell;

	if (!after)
		return fail(error, "a quote is not closed");
	char *stop = after + strcspn(after, separators);
	char *end = before_blanks(after, stop);

	if (is_quoted && end != after)
		return fail(error, "text follows the quoted %s", QUOTE(cell));
	*at = *stop ? stop + 1 : NULL;
	*end = '\0';
	return true;
}

bool cells_split(char *line, char separator, char **cells, size_t most, size_t *count,
                 struct error *error)
{
	const char separators[] = {separator, separator == ' ' ? '\t' : '\0', '\0'};

	*count = 0;
	for (size_t i = 0; line; i++) {
		char *cell = line += strspn(line, separator == '\t' ? " " : BLANKS);

		if (!cut_cell(&line, separators, error))
			return false;
		if (i < most)
			cells[i] = cell;
		if (*cell)
			*count = i + 1;
	}
	return true;
}

double delay_unit_us(const char *unit)
{
	static const struct {
		const char *name;
		double us;
	} units[] = {
		{"s", 1e6},      {"sec", 1e6},          {"secs", 1e6},  {"seconds", 1e6},
		{"ms", 1e3},     {"msec", 1e3},         {"msecs", 1e3}, {"milliseconds", 1e3},
		{"us", 1},       {"usec", 1},           {"usecs", 1},   {"microseconds", 1},
		{"\u00b5s", 1},  {"\u03bcs", 1},        {"ns", 1e-3},   {"nsec", 1e-3},
		{"nsecs", 1e-3}, {"nanoseconds", 1e-3},
	};

	for (size_t i = 0; i < RTE_DIM(units); i++)
		if (strcasecmp(unit, units[i].name) == 0)
			return units[i].us;
	return 0;
}

/* 1,5 is one and a half, but 1,500 has two readings and stays as it is. */
static void accept_decimal_comma(char *number)
{
	char *comma = strchr(number, ',');

	if (comma && (strlen(comma + 1) != 3 || strncmp(number, "0,", 2) == 0))
		*comma = '.';
}

bool delay_parse(const char *text, double unit_us, uint32_t *delay_us, struct error *error)
{
	size_t size = strspn(text, "0123456789.,_eE+-");
	const char *unit = text + size + strspn(text + size, BLANKS);
	char number[64];
	double amount;

	if (*unit)
		unit_us = delay_unit_us(unit);
	if (size == 0 || size >= sizeof(number) || unit_us == 0)
		return fail(error, "expected a delay such as 10ms, not %s", QUOTE(text));
	snprintf(number, sizeof(number), "%.*s", (int)size, text);
	accept_decimal_comma(number);
	if (!number_parse_real(number, 0, NETWORK_MAX_DELAY_US / unit_us, &amount, error))
		return fail_at(error, "delay");
	*delay_us = lround(amount * unit_us);
	return true;
}

bool map_join(struct map *map, char *const names[2], uint32_t delay_us, unsigned line,
              struct error *error)
{
	struct map_link link = {.delay_us = delay_us, .line = line};

	return map_add_router(map, names[0], line, &link.ends[0], error) &&
	       map_add_router(map, names[1], line, &link.ends[1], error) &&
	       map_add_link(map, link, error);
}

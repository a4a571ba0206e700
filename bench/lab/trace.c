#include "bench/lab/trace.h"

#include <ctype.h>
#include <jansson.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "bench/lab/csv.h"
#include "bench/lab/maps/lines.h"
#include "bench/lab/workload_plan.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"
#include "lookup/base/random.h"

#define MAX_LINES_ABOVE_HEADER 20
#define MAX_TIME_S 9e9
#define ABSENT SIZE_MAX
#define NUMBER_ROOM 64
#define HEADING_MARKS " _-()[]"
/* The years 2000 to 2049, as a spreadsheet numbers their days. */
#define FIRST_SHEET_DAY 36526
#define LAST_SHEET_DAY 54789

enum role {
	ITEM,
	TIME,
	ROUTER,
	CLIENT,
	SIZE,
	ROLES
};

/* Of two headings for one role, the earlier here wins. */
static const struct heading {
	const char *word;
	enum role role;
} headings[] = {
	{"item", ITEM},     {"name", ITEM},       {"url", ITEM},       {"object", ITEM},
	{"content", ITEM},  {"time", TIME},       {"timestamp", TIME}, {"router", ROUTER},
	{"client", CLIENT}, {"consumer", CLIENT}, {"user", CLIENT},    {"size", SIZE},
	{"bytes", SIZE},
};

struct unit {
	char text[16];
};

struct reader {
	struct trace *trace;
	struct csv csv;
	size_t columns[ROLES], width;
	const char *titles[ROLES];
	struct unit units[ROLES]; /* As the headings state them, or empty. */
	json_t *items, *places;   /* From a name to its number. */
};

static bool has(const struct reader *reader, enum role role)
{
	return reader->columns[role] != ABSENT;
}

/* Whether the title begins with the word. Of "Time (ms)" and time_ms, the rest is "ms". */
static bool spells(const char *title, const char *word, struct unit *rest)
{
	size_t size = 0;

	for (; *word; title++, word++) {
		title += strspn(title, HEADING_MARKS);
		if (tolower((uint8_t)*title) != *word)
			return false;
	}
	if (strncasecmp(title, " in ", 4) == 0)
		title += 4;
	for (; *title && size + 1 < sizeof(rest->text); title++)
		if (!strchr(HEADING_MARKS, *title))
			rest->text[size++] = *title;
	rest->text[size] = '\0';
	if (strcasecmp(rest->text, "bytes") == 0)
		*rest = (struct unit){"B"};
	return true;
}

static bool is_unit(enum role role, const struct unit *unit)
{
	char one[sizeof(unit->text) + 2];
	struct error ignored;
	uint64_t bytes;

	if (role != SIZE)
		return role == TIME && delay_unit_us(unit->text) > 0;
	snprintf(one, sizeof(one), "1 %s", unit->text);
	return number_parse_bytes(one, 0, UINT64_MAX, &bytes, &ignored);
}

/* Returns how many roles it gave a column. */
static size_t match_headings(struct reader *reader, bool with_units)
{
	const struct csv *csv = &reader->csv;
	size_t found = 0;
	struct unit unit;

	for (const struct heading *each = headings; each < headings + RTE_DIM(headings); each++) {
		for (size_t i = 0; i < csv->count && !has(reader, each->role); i++) {
			if (!spells(csv->fields[i], each->word, &unit) ||
			    (unit.text[0] && !(with_units && is_unit(each->role, &unit))))
				continue;
			reader->columns[each->role] = i;
			reader->titles[each->role] = each->word;
			reader->units[each->role] = unit;
			found++;
		}
	}
	return found;
}

/* Returns how many roles the row names. Beside a timestamp, time_ms is how long a request took. */
static size_t match_header(struct reader *reader)
{
	for (size_t role = 0; role < ROLES; role++)
		reader->columns[role] = ABSENT;
	reader->width = reader->csv.count;
	size_t bare = match_headings(reader, false);

	return bare + match_headings(reader, true);
}

/* "Time (min)" is meant as the time, where time_taken is another column. */
static bool check_unit(const struct heading *heading, const char *title, struct error *error)
{
	size_t size = strlen(heading->word);

	if ((heading->role != TIME && heading->role != SIZE) ||
	    strncasecmp(title, heading->word, size) != 0)
		return true;
	const char *rest = title + size + strspn(title + size, " ");

	return (*rest != '(' && *rest != '[') ||
	       fail(error, "the column %s has an unknown unit; expected %s", QUOTE(title),
	            heading->role == TIME ? "s, ms, us, ns or none" : "one such as B, kB or MiB");
}

/* A column whose heading is mistyped would be ignored like any other. */
static bool check_spelling(const struct reader *reader, struct error *error)
{
	for (const struct heading *each = headings; each < headings + RTE_DIM(headings); each++) {
		for (size_t i = 0; i < reader->csv.count && !has(reader, each->role); i++) {
			const char *title = reader->csv.fields[i];
			const char *unit = strpbrk(title, "_([");
			size_t size = unit ? (size_t)(unit - title) : strlen(title);
			char word[64];

			size -= size > 0 && title[size - 1] == ' ';
			snprintf(word, sizeof(word), "%.*s", (int)size, title);
			if (!check_unit(each, title, error) ||
			    !words_pass_over(WORDS_OF(each, 1), "column", word, error))
				return false;
		}
	}
	return true;
}

/* Reads the row at `start` as a header. Returns how many roles it names. */
static size_t try_header(struct reader *reader, struct csv start)
{
	struct error ignored;

	csv_free(&reader->csv);
	reader->csv = start;
	if (!csv_next(&reader->csv, &ignored))
		reader->csv.count = 0;
	return match_header(reader);
}

/*
 * The header is the first line that names the item's column and another, and it shows the
 * separator. One that names only the item's may be a title, so it serves if there is no such line.
 */
static bool find_header(struct reader *reader, const char *at, struct error *error)
{
	struct csv header = {0};
	struct error slip;
	unsigned slip_line = 0;
	size_t slip_roles = 0;

	for (unsigned line = 1; *at && line <= MAX_LINES_ABOVE_HEADER + 1; line++) {
		for (const char *separator = ",;\t|"; *separator; separator++) {
			struct csv start = {at, line, .separator = *separator};
			size_t roles = try_header(reader, start);

			if (has(reader, ITEM) && roles > 1)
				return check_spelling(reader, error);
			if (has(reader, ITEM) && !header.at)
				header = start;
			if ((!slip_line || roles > slip_roles) && !check_spelling(reader, &slip)) {
				slip_line = line;
				slip_roles = roles;
			}
		}
		at = strchrnul(at, '\n');
		at += *at == '\n';
	}
	if (header.at) {
		try_header(reader, header);
		return check_spelling(reader, error);
	}
	reader->csv.line = slip_line ?: 1;
	if (slip_line)
		return fail(error, "%s", slip.text);
	return fail(error, "no row names the columns; start with one such as time,item,client, in "
	                   "which only item is required");
}

static bool field_of(const struct reader *reader, enum role role, const char **text,
                     struct error *error)
{
	*text = reader->columns[role] < reader->csv.count
	                ? reader->csv.fields[reader->columns[role]]
	                : "";
	return **text || fail(error, "the row has no %s", reader->titles[role]);
}

/* ISO 8601, as in 2025-03-01T12:00:00.25Z. Without a zone it is UTC. */
static bool parse_date(const char *text, uint64_t *at_ns)
{
	struct tm parts = {0}, zone = {0};
	const char *at = strptime(text, "%Y-%m-%d", &parts);
	uint64_t fraction_ns = 0;

	if (!at || (*at != 'T' && *at != ' ') || !(at = strptime(at + 1, "%H:%M:%S", &parts)))
		return false;
	if (*at == '.' || *at == ',')
		for (uint64_t unit = NS_PER_SECOND / 10; isdigit((uint8_t) * ++at); unit /= 10)
			fraction_ns += unit * (uint64_t)(*at - '0');
	if (*at && (!(at = strptime(at, " %z", &zone)) || *at))
		return false;
	time_t seconds = timegm(&parts) - zone.tm_gmtoff;

	*at_ns = (uint64_t)seconds * NS_PER_SECOND + fraction_ns;
	return seconds >= 0 && (double)seconds <= MAX_TIME_S;
}

/* Where spreadsheets put semicolons between fields, the comma is the decimal point. */
static const char *with_point(const struct reader *reader, const char *text, char copy[NUMBER_ROOM])
{
	if (reader->csv.separator != ';' || !strchr(text, ',') || strchr(text, '.') ||
	    strlen(text) >= NUMBER_ROOM)
		return text;
	snprintf(copy, NUMBER_ROOM, "%s", text);
	copy[strcspn(copy, ",")] = '.';
	return copy;
}

static bool read_time(const struct reader *reader, uint64_t *at_ns, struct error *error)
{
	const char *unit = reader->units[TIME].text;
	uint64_t unit_ns =
		*unit ? (uint64_t)llround(delay_unit_us(unit) * NS_PER_US) : NS_PER_SECOND;
	char copy[NUMBER_ROOM];
	const char *text;
	double time;

	if (!field_of(reader, TIME, &text, error))
		return false;
	if (strchr(text, ':'))
		return parse_date(text, at_ns) ||
		       fail(error, "%s: write %s as seconds, or as 2025-03-01 12:00:00",
		            reader->titles[TIME], QUOTE(text));
	if (!number_parse_real(with_point(reader, text, copy), 0,
	                       MAX_TIME_S * NS_PER_SECOND / (double)unit_ns, &time, error))
		return fail_at(error, "%s", reader->titles[TIME]);
	*at_ns = (uint64_t)time * unit_ns + (uint64_t)llround(fmod(time, 1) * (double)unit_ns);
	return true;
}

/* A number with no unit of its own takes the heading's. */
static bool read_size(const struct reader *reader, uint64_t *size, struct error *error)
{
	const char *unit = reader->units[SIZE].text;
	char whole[NUMBER_ROOM + sizeof(struct unit)];
	char copy[NUMBER_ROOM];
	const char *text;

	if (!field_of(reader, SIZE, &text, error))
		return false;
	size_t length = strlen(text);

	if (*unit && strcasecmp(unit, "B") != 0 && length < NUMBER_ROOM &&
	    isdigit((uint8_t)text[length - 1])) {
		snprintf(whole, sizeof(whole), "%s %s", with_point(reader, text, copy), unit);
		text = whole;
	}
	return number_parse_bytes(text, 0, (uint64_t)WORKLOAD_MAX_SEGMENTS * WORKLOAD_MAX_CONTENT,
	                          size, error) ||
	       fail_at(error, "%s", reader->titles[SIZE]);
}

static uint32_t number_of(json_t *numbers, const char *name, uint32_t *count)
{
	const json_t *known = json_object_get(numbers, name);

	if (known)
		return json_integer_value(known);
	json_object_set_new_nocheck(numbers, name, json_integer(*count));
	return (*count)++;
}

/* Makes room for one more, in an array that doubles. */
static void *grow(void *array, size_t count, size_t item_size)
{
	return (count & (count - 1)) == 0 ? heap_resize(array, (2 * count + 1) * item_size) : array;
}

/* Logs count the bytes that were sent, which may be fewer, so an item takes its largest size. */
static bool read_item(struct reader *reader, struct trace_row *row, struct error *error)
{
	struct trace *trace = reader->trace;
	uint32_t known = trace->item_count;
	const char *text;
	uint64_t size;

	if (!field_of(reader, ITEM, &text, error))
		return false;
	row->item = number_of(reader->items, text, &trace->item_count);
	if (!has(reader, SIZE))
		return true;
	if (row->item == known) {
		trace->sizes = grow(trace->sizes, known, sizeof(*trace->sizes));
		trace->sizes[known] = 1;
	}
	if (!read_size(reader, &size, error))
		return false;
	trace->sizes[row->item] = RTE_MAX(trace->sizes[row->item], size);
	return true;
}

static bool read_place(struct reader *reader, struct trace_row *row, struct error *error)
{
	struct trace *trace = reader->trace;
	uint32_t known = trace->place_count;
	const char *text;

	if (!field_of(reader, has(reader, ROUTER) ? ROUTER : CLIENT, &text, error))
		return false;
	row->place = number_of(reader->places, text, &trace->place_count);
	if (has(reader, ROUTER) && row->place == known) {
		trace->routers = grow(trace->routers, known, sizeof(*trace->routers));
		trace->routers[known] = (struct trace_router){heap_text(text), row->line};
	}
	return true;
}

static bool read_row(struct reader *reader, struct error *error)
{
	struct trace *trace = reader->trace;
	const struct csv *csv = &reader->csv;
	struct trace_row row = {.line = csv->line};
	size_t column = reader->columns[ITEM];

	/* Files that were joined have a header where each began. */
	if (csv->count == 0 || strncmp(csv->fields[0], "# ", 2) == 0 ||
	    (column < csv->count && strcasecmp(csv->fields[column], reader->titles[ITEM]) == 0))
		return true;
	if (csv->count > reader->width)
		return fail(
			error,
			"the row has %zu fields and the header has %zu; put quotes round a field "
			"that holds the separator",
			csv->count, reader->width);
	if (!read_item(reader, &row, error) ||
	    (trace->has_times && !read_time(reader, &row.at_ns, error)) ||
	    ((has(reader, ROUTER) || has(reader, CLIENT)) && !read_place(reader, &row, error)))
		return false;
	trace->rows = grow(trace->rows, trace->row_count, sizeof(row));
	trace->rows[trace->row_count++] = row;
	return true;
}

static int compare_rows(const void *left, const void *right)
{
	const struct trace_row *first = left, *second = right;

	if (first->at_ns != second->at_ns)
		return first->at_ns < second->at_ns ? -1 : 1;
	return (first->line > second->line) - (first->line < second->line);
}

static bool finish(struct reader *reader, struct error *error)
{
	struct trace *trace = reader->trace;

	if (trace->row_count == 0)
		return fail(error, "the trace has no requests");
	qsort(trace->rows, trace->row_count, sizeof(*trace->rows), compare_rows);
	uint64_t start_ns = trace->rows[0].at_ns;

	if (!reader->units[TIME].text[0] && start_ns >= FIRST_SHEET_DAY * NS_PER_SECOND &&
	    trace->rows[trace->row_count - 1].at_ns < LAST_SHEET_DAY * NS_PER_SECOND) {
		reader->csv.line = trace->rows[0].line;
		return fail(error, "the times may be a spreadsheet's day numbers; save dates as "
		                   "2025-03-01 12:00:00, or name a column of seconds time_s");
	}
	for (struct trace_row *row = trace->rows; row < trace->rows + trace->row_count; row++) {
		reader->csv.line = row->line;
		row->at_ns -= start_ns;
		trace->segment_count += trace_segments(trace, row->item);
		trace->digest = mix64(mix64(trace->digest + row->at_ns) +
		                      ((uint64_t)row->item << 32 | row->place)) +
		                (trace->sizes ? trace->sizes[row->item] : 0);
		if (row->at_ns > WORKLOAD_MAX_SECONDS * NS_PER_SECOND)
			return fail(
				error,
				"this is more than the limit of %s seconds after line %u; name a "
				"column of milliseconds time_ms",
				COUNT_TEXT(WORKLOAD_MAX_SECONDS), trace->rows[0].line);
		if (trace->segment_count > WORKLOAD_MAX_REQUESTS)
			return fail(error, "the trace asks for more than the limit of %s segments",
			            COUNT_TEXT(WORKLOAD_MAX_REQUESTS));
	}
	return true;
}

static bool read_rows(struct reader *reader, const char *text, struct error *error)
{
	if (!find_header(reader, text, error))
		return false;
	reader->trace->has_times = has(reader, TIME);
	while (csv_has_more(&reader->csv))
		if (!csv_next(&reader->csv, error) || !read_row(reader, error))
			return false;
	return finish(reader, error);
}

struct trace *trace_load(const char *path, struct error *error)
{
	struct text text;

	if (!text_read(&text, path, TRACE_MAX_SIZE, error))
		return NULL;
	struct trace *trace = heap_zeroed(sizeof(*trace));
	struct reader reader = {trace, .items = json_object(), .places = json_object()};
	bool valid =
		read_rows(&reader, text.bytes, error) || text_blame(path, reader.csv.line, error);

	trace->path = heap_text(path);
	json_decref(reader.items);
	json_decref(reader.places);
	csv_free(&reader.csv);
	text_free(&text);
	if (!valid)
		trace_free(trace);
	return valid ? trace : NULL;
}

void trace_free(struct trace *trace)
{
	for (size_t i = 0; trace->routers && i < trace->place_count; i++)
		free(trace->routers[i].name);
	free(trace->routers);
	free(trace->sizes);
	free(trace->rows);
	free(trace->path);
	free(trace);
}

bool trace_check_routers(const struct trace *trace, const struct network *network,
                         const char *map_name, struct error *error)
{
	for (size_t i = 0; trace->routers && i < trace->place_count; i++) {
		unsigned router = network_find(network, trace->routers[i].name);

		if (router != NO_NODE && network->routers[router].consumers > 0)
			continue;
		error_format(error,
		             "%s has no router %s with consumers; name the column client to have "
		             "its values spread over the map",
		             QUOTE(map_name), QUOTE(trace->routers[i].name));
		return text_blame(trace->path, trace->routers[i].line, error);
	}
	return true;
}

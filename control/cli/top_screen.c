#include "control/cli/top_screen.h"

#include <langinfo.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "control/cli/client.h"
#include "control/text/number.h"
#include "control/text/quote.h"

#define PLAIN ""
#define BOLD "\033[1m"
#define FAINT "\033[2m"
#define HEADING "\033[7m"
#define ALARM "\033[1;7m"

/* What a figure's name and words take, before its sparkline. */
#define FIGURE_COLUMNS 54
#define LINE_SIZE 2048
#define PLAIN_ROWS 10

struct screen {
	bool is_terminal;
	bool is_stale;
	bool is_low; /* It has no rows to spare for gaps. */
	unsigned columns, rows_left;
};

/* Prints as much as fits, and returns how many columns that took. */
static unsigned print_cut(const char *text, unsigned columns)
{
	unsigned used = 0;

	while (*text) {
		wchar_t character;
		size_t size = mbrtowc(&character, text, strlen(text), &(mbstate_t){0});
		int width = size <= MB_LEN_MAX ? wcwidth(character) : -1;

		if (used + (unsigned)abs(width) > columns)
			break;
		if (width < 0)
			putchar('?');
		else
			fwrite(text, 1, size, stdout);
		used += (unsigned)abs(width);
		text += size <= MB_LEN_MAX ? size : 1;
	}
	return used;
}

__attribute__((format(printf, 3, 4))) static void line(struct screen *screen, const char *style,
                                                       const char *format, ...)
{
	char text[LINE_SIZE];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	if (!screen->is_terminal) {
		puts(text);
		return;
	}
	if (screen->rows_left == 0)
		return;
	printf("%s%s", screen->is_stale ? FAINT : "", style);
	printf("%*s", (int)(screen->columns - print_cut(text, screen->columns)), "");
	printf("\033[m%s", --screen->rows_left > 0 ? "\r\n" : "");
}

static void gap(struct screen *screen)
{
	if (!screen->is_low)
		line(screen, PLAIN, "%s", "");
}

/* Three digits and an SI prefix, such as 12.3 Mbit/s. A null is "-". */
static struct number_text scaled(const json_t *number, double factor, const char *unit)
{
	static const char *const prefixes[] = {"u", "m", "", "k", "M", "G", "T"};
	double value = json_number_value(number) * factor;
	bool is_time = strcmp(unit, "s") == 0;
	size_t prefix = is_time ? 0 : 2;
	struct number_text result = {"-"};

	if (!json_is_number(number))
		return result;
	for (value *= is_time ? 1e6 : 1; value >= 999.5 && prefix + 1 < RTE_DIM(prefixes); prefix++)
		value /= 1000;
	snprintf(result.text, sizeof(result.text), "%.*f%s%s%s",
	         value == 0 ? 0 : (value < 99.95) + (value < 9.995), value,
	         *unit && *unit != '/' ? " " : "", prefixes[prefix], unit);
	return result;
}

static struct number_text percent(const json_t *share)
{
	struct number_text result = {"-"};

	if (json_is_number(share))
		snprintf(result.text, sizeof(result.text), "%.1f%%",
		         100 * json_number_value(share));
	return result;
}

#define RATE(object, key) (scaled(json_object_get(object, key), 1, "/s").text)
#define BITS(object, key) (scaled(json_object_get(object, key), 8, "bit/s").text)
#define TIME(object, key) (scaled(json_object_get(object, key), 1, "s").text)
#define PERCENT(object, key) (percent(json_object_get(object, key)).text)

/* The latest points, from 0 to the highest of them or `most`. No bar touches the line above. */
static void write_sparkline(char *at, const json_t *points, size_t width, double most)
{
	static const char *const bars[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇"};
	size_t count = json_array_size(points);
	size_t first = count > width ? count - width : 0;

	for (size_t i = first; i < count; i++)
		most = fmax(most, json_number_value(json_array_get(points, i)));
	at = stpcpy(at, "");
	for (size_t i = first; i < count; i++) {
		double value = json_number_value(json_array_get(points, i));

		at = stpcpy(at, value > 0 ? bars[lround(6 * value / most)] : " ");
	}
}

static void print_figure(struct screen *screen, const json_t *snapshot, const char *key,
                         const char *title, const char *value, const char *more_title,
                         const char *more)
{
	char words[LINE_SIZE / 8];
	char sparkline[LINE_SIZE / 2];

	snprintf(words, sizeof(words), "%-15s%11s   %s %s", title, value, more_title, more);
	if (!screen->is_terminal || screen->columns <= FIGURE_COLUMNS ||
	    strcmp(nl_langinfo(CODESET), "UTF-8") != 0) {
		line(screen, PLAIN, "%s", words);
		return;
	}
	write_sparkline(sparkline, json_object_get(json_object_get(snapshot, "history"), key),
	                RTE_MIN((size_t)screen->columns - FIGURE_COLUMNS, sizeof(sparkline) / 4),
	                strcmp(key, "hit_ratio") == 0);
	line(screen, PLAIN, "%-*s%s", FIGURE_COLUMNS, words, sparkline);
}

static void print_figures(struct screen *screen, const json_t *snapshot)
{
	const json_t *status = json_object_get(snapshot, "status");
	const json_t *now = json_object_get(snapshot, "now");
	const json_t *drop;
	size_t index;
	uint64_t drops = 0;

	json_array_foreach(json_object_get(snapshot, "drops"), index, drop)
		drops += number_at(drop, "total");
	print_figure(screen, snapshot, "interests_per_s", "Interests", RATE(now, "interests_per_s"),
	             "sent on", RATE(now, "forwarded_per_s"));
	print_figure(screen, snapshot, "out_bytes_per_s", "Sent", BITS(now, "out_bytes_per_s"),
	             "received", BITS(now, "in_bytes_per_s"));
	print_figure(screen, snapshot, "hit_ratio", "Hit ratio", PERCENT(now, "hit_ratio"),
	             "since start", PERCENT(json_object_get(status, "cache"), "hit_ratio"));
	print_figure(screen, snapshot, "saved_bytes_per_s", "Backhaul saved",
	             BITS(now, "saved_bytes_per_s"), "since start",
	             BYTES_TEXT(number_at(json_object_get(status, "counters"), "cs_hit_bytes")));
	print_figure(screen, snapshot, "fetch_median_s", "Fetch, median",
	             TIME(now, "fetch_median_s"), "99% within", TIME(now, "fetch_p99_s"));
	print_figure(screen, snapshot, "drops_per_s", "Drops", RATE(now, "drops_per_s"),
	             "since start", COUNT_TEXT(drops));
}

static void print_heading(struct screen *screen, const json_t *snapshot)
{
	const json_t *status = json_object_get(snapshot, "status");
	const json_t *network = json_object_get(snapshot, "network");
	long seconds = (long)real_at(status, "uptime_s");
	const json_t *node;
	size_t index;
	size_t alive = 0;

	line(screen, BOLD, "%s, Larder %s, up %ld:%02ld:%02ld%s", QUOTE(text_at(status, "node")),
	     text_at(status, "version"), seconds / 3600, seconds / 60 % 60, seconds % 60,
	     screen->is_terminal ? "   (q quits)" : "");
	if (!json_is_object(network))
		return;
	json_array_foreach(json_object_get(network, "nodes"), index, node)
		alive += strcmp(text_at(node, "state"), "alive") == 0;
	line(screen, PLAIN, "%zu of %zu nodes alive; community %lld, led by %s%s", alive,
	     json_array_size(json_object_get(network, "nodes")), number_at(network, "community"),
	     QUOTE(text_at(network, "leader")),
	     flag_at(network, "agreed") ? "" : ", which sees other members");
}

static void print_tables(struct screen *screen, const json_t *snapshot)
{
	const json_t *status = json_object_get(snapshot, "status");
	const json_t *cache = json_object_get(status, "cache");
	const char *zone = text_at(json_object_get(snapshot, "red"), "zone");
	const json_t *busiest = NULL;
	const json_t *share;
	size_t index;

	json_array_foreach(json_object_get(snapshot, "busy"), index, share)
		if (json_number_value(share) >= json_number_value(busiest))
			busiest = share;
	line(screen, PLAIN, "Cache    %s: %lld of %lld entries, %s of %s%s%s",
	     text_at(cache, "scheme"), number_at(cache, "entries"), number_at(cache, "max_entries"),
	     BYTES_TEXT(number_at(cache, "bytes")), BYTES_TEXT(number_at(cache, "max_bytes")),
	     *zone ? ", zone " : "", zone);
	line(screen, PLAIN, "Workers  %lld, the busiest at %s; PIT %lld of %lld; faces %lld",
	     number_at(status, "workers"), percent(busiest).text, number_at(status, "pit_entries"),
	     number_at(status, "max_pit_entries"), number_at(status, "faces"));
}

static void print_drop(struct screen *screen, const json_t *drop)
{
	line(screen, PLAIN, "%9s %12s  %s", RATE(drop, "per_s"),
	     COUNT_TEXT(number_at(drop, "total")), text_at(drop, "reason"));
}

static void print_face(struct screen *screen, const json_t *face)
{
	const json_t *per_s = json_object_get(face, "per_s");
	const char *name = text_at(face, "name");

	line(screen, flag_at(face, "up") ? PLAIN : BOLD, "%9s %12s %12s %6lld  %s%s%s%s",
	     RATE(per_s, "in_interests"), BITS(per_s, "in_bytes"), BITS(per_s, "out_bytes"),
	     number_at(face, "id"), flag_at(face, "up") ? "" : "DOWN ", QUOTE_PATH(name),
	     *name ? " " : "", QUOTE_PATH(text_at(face, "remote")));
}

/* A name comes as a URI, which is printable ASCII. */
static void print_name(struct screen *screen, const json_t *name)
{
	line(screen, PLAIN, "%9lld %12s  %s%s", number_at(name, "requests"),
	     flag_at(name, "cached") ? "yes" : "no", text_at(name, "name"),
	     flag_at(name, "name_cut") ? "/..." : "");
}

static const struct {
	const char *key, *heading, *if_empty;
	void (*print)(struct screen *screen, const json_t *row);
} lists[] = {
	{"drops", "    DROPS       IN ALL  REASON", "No drops.", print_drop},
	{"faces", "INTERESTS     RECEIVED         SENT   FACE  TO", "No faces.", print_face},
	{"hottest", " REQUESTS       CACHED  NAME", "No recent requests.", print_name},
};

/* Deals the rows that are left one at a time, so that a short list leaves room to the others. */
static void share_rows(const struct screen *screen, const json_t *snapshot, size_t *rows)
{
	long spare = (long)screen->rows_left - (screen->is_low ? 2 : 3) * (long)RTE_DIM(lists);
	size_t most = screen->is_terminal ? screen->rows_left : PLAIN_ROWS;

	for (size_t i = 0; i < RTE_DIM(lists); i++)
		rows[i] = 1;
	for (size_t round = 1; round < most; round++)
		for (size_t i = RTE_DIM(lists); i-- > 0;)
			if (round < json_array_size(json_object_get(snapshot, lists[i].key)) &&
			    spare-- > 0)
				rows[i]++;
}

static const char *why_none(const json_t *snapshot, size_t list)
{
	if (json_is_array(json_object_get(snapshot, lists[list].key)))
		return lists[list].if_empty;
	if (lists[list].print == print_name && !flag_at(snapshot, "shows_users"))
		return "Names are for root, the daemon's user and admin_group.";
	return "Measuring...";
}

static void print_all(struct screen *screen, const json_t *snapshot)
{
	size_t rows[RTE_DIM(lists)];

	print_heading(screen, snapshot);
	print_tables(screen, snapshot);
	gap(screen);
	print_figures(screen, snapshot);
	share_rows(screen, snapshot, rows);
	for (size_t i = 0; i < RTE_DIM(lists); i++) {
		const json_t *list = json_object_get(snapshot, lists[i].key);

		gap(screen);
		line(screen, HEADING, "%s", lists[i].heading);
		if (json_array_size(list) == 0)
			line(screen, FAINT, "%s", why_none(snapshot, i));
		for (size_t row = 0; row < rows[i] && row < json_array_size(list); row++)
			lists[i].print(screen, json_array_get(list, row));
	}
}

void top_print(const json_t *snapshot)
{
	print_all(&(struct screen){.rows_left = UINT_MAX}, snapshot);
}

void top_draw(const json_t *snapshot, struct terminal_size size, const char *trouble)
{
	struct screen screen = {.is_terminal = true,
	                        .is_low = size.rows < 24,
	                        .columns = size.columns,
	                        .rows_left = size.rows};

	fputs("\033[H", stdout);
	if (trouble)
		line(&screen, ALARM, "Not current: %s", trouble);
	screen.is_stale = trouble != NULL;
	print_all(&screen, snapshot);
	if (screen.rows_left > 0)
		fputs("\033[J", stdout);
	fflush(stdout);
}

/* Rocketfuel's two formats: inferred latencies, and router-level maps (.cch). */
#include "bench/lab/maps/formats.h"
#include "bench/lab/maps/lines.h"
#include "control/text/quote.h"

#define DIGITS "0123456789"

static bool read_latency(struct map *map, char *text, unsigned line, struct error *error)
{
	char *cells[3];
	size_t count;
	uint32_t delay_us;

	if (!cells_split(text, ' ', cells, RTE_DIM(cells), &count, error))
		return false;
	if (count != RTE_DIM(cells))
		return fail(error, "expected two routers and a delay, but the line has %zu word%s",
		            count, count == 1 ? "" : "s");
	return delay_parse(cells[2], US_PER_MS, &delay_us, error) &&
	       map_join(map, cells, delay_us, line, error);
}

bool rocketfuel_read_latencies(struct map *map, char *text, unsigned *line, struct error *error)
{
	for (struct lines lines = lines_of(text); lines_next(&lines);)
		if (!read_latency(map, lines.text, *line = lines.number, error))
			return false;
	return true;
}

static bool read_neighbour(struct map *map, char *router, char *word, unsigned line,
                           struct error *error)
{
	size_t digits = strspn(word + 1, DIGITS);

	if (word[0] != '<' || digits == 0 || strcmp(word + 1 + digits, ">") != 0)
		return fail(error, "expected a neighbour such as <12>, not %s", QUOTE(word));
	word[1 + digits] = '\0';
	return map_join(map, (char *[]){router, word + 1}, NO_DELAY, line, error);
}

/* "12 @Place + bb (2) &1 -> <13> <14> {-15} =host r0", where a minus marks another ISP's router. */
static bool read_router(struct map *map, char *text, unsigned line, struct error *error)
{
	char *arrow = strstr(text, "->");
	char *number = strsep(&text, BLANKS);
	bool is_foreign = number[0] == '-';
	const char *digits = number + is_foreign;
	unsigned router;
	char *rest;

	if (!digits[0] || digits[strspn(digits, DIGITS)])
		return fail(error, "expected a router's number, not %s", QUOTE(number));
	if (is_foreign)
		return true;
	if (!arrow)
		return fail(error, "expected \"->\" and the router's neighbours");
	if (!map_add_router(map, number, line, &router, error))
		return false;
	for (char *word = strtok_r(arrow + 2, BLANKS, &rest); word && word[0] != '=';
	     word = strtok_r(NULL, BLANKS, &rest))
		if (word[0] != '{' && !read_neighbour(map, number, word, line, error))
			return false;
	return true;
}

bool rocketfuel_read_cch(struct map *map, char *text, unsigned *line, struct error *error)
{
	for (struct lines lines = lines_of(text); lines_next(&lines);)
		if (!read_router(map, lines.text, *line = lines.number, error))
			return false;
	return true;
}

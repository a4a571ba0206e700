/* Mini-NDN's topology files: "a: _" under [nodes], and "a:b delay=10ms" under [links]. */
#include <strings.h>

#include "bench/lab/maps/formats.h"
#include "bench/lab/maps/lines.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

enum section {
	NODES,
	SWITCHES,
	LINKS,
	FACES,
	OVERLAY,
	NO_SECTION
};

static const char *const sections[] = {"[nodes]", "[switches]", "[links]", "[faces]", "[overlay]"};

/* Takes a name and any colon after it, and moves past the blanks around them. */
static char *take_name(char **text, bool *has_colon)
{
	char *name = *text;
	char *end = name + strcspn(name, ":" BLANKS);
	char *next = end + strspn(end, BLANKS);

	*has_colon = *next == ':';
	next += *has_colon;
	*text = next + strspn(next, BLANKS);
	*end = '\0';
	return name;
}

static bool read_node(struct map *map, char *text, unsigned line, struct error *error)
{
	bool has_colon;
	const char *name = take_name(&text, &has_colon);
	unsigned router = map_find(map, name);

	if (router != NO_NODE)
		return fail(error, "%s is already on line %u", QUOTE(name),
		            map->routers[router].line);
	return map_add_router(map, name, line, &router, error);
}

static bool read_link(struct map *map, char *text, unsigned line, struct error *error)
{
	static const char *const delay[] = {"delay"};
	struct map_link link = {.delay_us = NO_DELAY, .line = line};
	char *rest;

	for (unsigned end = 0; end < 2; end++) {
		bool has_colon;
		const char *name = take_name(&text, &has_colon);

		if (has_colon != (end == 0) || !name[0])
			return fail(error, "expected a link such as \"a:b delay=10ms\"");
		if (!map_require(map, name, &link.ends[end], error))
			return false;
	}
	for (char *word = strtok_r(text, BLANKS, &rest); word;
	     word = strtok_r(NULL, BLANKS, &rest)) {
		if (!strchr(word, '=') && strcmp(word, "_") != 0)
			return fail(error, "expected a setting such as delay=10ms, not %s",
			            QUOTE(word));
		const char *key = strsep(&word, "=");

		if (strcasecmp(key, delay[0]) == 0
		            ? !delay_parse(word, 0, &link.delay_us, error)
		            : !words_pass_over(WORDS(delay), "setting", key, error))
			return false;
	}
	return map_add_link(map, link, error);
}

/* Reads the links, or else the nodes. */
static bool read_pass(struct map *map, char *text, bool links, unsigned *line, struct error *error)
{
	size_t section = NO_SECTION;

	for (struct lines lines = lines_of(text); lines_next(&lines);) {
		bool valid = true;

		*line = lines.number;
		if (lines.text[0] == ';')
			continue;
		if (lines.text[0] == '[')
			valid = words_find(WORDS(sections), lines.text, &section) ||
			        words_refuse(WORDS(sections), lines.text, error);
		else if (section == NO_SECTION)
			valid = fail(error, "expected [nodes], as in a Mini-NDN topology");
		else if (section == LINKS && links)
			valid = read_link(map, lines.text, *line, error);
		else if ((section == NODES || section == SWITCHES) && !links)
			valid = read_node(map, lines.text, *line, error);
		if (!valid)
			return false;
	}
	return true;
}

bool minindn_read(struct map *map, char *text, unsigned *line, struct error *error)
{
	char *copy = heap_text(text);
	/* Sections come in any order. */
	bool valid =
		read_pass(map, copy, false, line, error) && read_pass(map, text, true, line, error);

	free(copy);
	return valid;
}

#include "bench/lab/maps/formats.h"

#include <regex.h>
#include <stdlib.h>
#include <strings.h>

#include "bench/lab/maps/lines.h"
#include "lookup/base/memory.h"

enum {
	ROCKETFUEL,
	CCH,
	GRAPHML,
	GML,
	MININDN,
	EDGES,
	NETWORK
};

static const struct map_format formats[] = {
	[ROCKETFUEL] = {"rocketfuel", {".intra"}, rocketfuel_read_latencies},
	[CCH] = {"cch", {".cch"}, rocketfuel_read_cch},
	[GRAPHML] = {"graphml", {".graphml"}, zoo_read_graphml},
	[GML] = {"gml", {".gml"}, zoo_read_gml},
	[MININDN] = {"minindn", {".conf"}, minindn_read},
	[EDGES] = {"edges", {".csv", ".tsv", ".edges"}, edge_list_read},
	[NETWORK] = {"network", {".yaml", ".yml", ".json"}, NULL},
};

/* How the first line of each begins, comments apart. */
static const struct {
	const char *pattern;
	unsigned format;
} openings[] = {
	{"^<", GRAPHML},
	{"^(graph[ \t]*(\\[|$)|creator[ \t]+\")", GML},
	{"^\\[[a-z]+]", MININDN},
	{"^-?[0-9]+[ \t].*(->|=.* r[0-9]+$)", CCH},
	{"^(---|%yaml|\\{|[a-z_]+:([ \t]|$))", NETWORK},
	{"^[^ \t;\"]*,\\+[^ \t;]*[ \t]|^[^ \t;\"]+[ \t]+[^ \t;\"]*,\\+", ROCKETFUEL},
};

struct words map_formats(void)
{
	return WORDS(formats);
}

static const struct map_format *tell_by_name(const char *path)
{
	const char *ending = strrchr(path, '.');

	for (size_t i = 0; ending && i < RTE_DIM(formats); i++)
		for (size_t k = 0; k < RTE_DIM(formats[i].endings) && formats[i].endings[k]; k++)
			if (strcasecmp(ending, formats[i].endings[k]) == 0)
				return &formats[i];
	return NULL;
}

static bool matches(const char *pattern, const char *line)
{
	regex_t regex;

	if (regcomp(&regex, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
		return false;
	bool found = regexec(&regex, line, 0, NULL, 0) == 0;

	regfree(&regex);
	return found;
}

static const struct map_format *tell_by_contents(const char *text)
{
	char *copy = heap_text(text);
	struct lines lines = lines_of(copy);
	unsigned format = EDGES;

	if (lines_next(&lines)) {
		lines.text[strnlen(lines.text, KIB)] = '\0';
		for (size_t i = 0; i < RTE_DIM(openings) && format == EDGES; i++)
			if (matches(openings[i].pattern, lines.text))
				format = openings[i].format;
	}
	free(copy);
	return &formats[format];
}

static bool read_network(struct map *map, struct error *error)
{
	const struct network *network = &map->stated;

	if (!network_load(&map->stated, map->path, error))
		return false;
	for (size_t i = 0; i < network->router_count; i++) {
		const struct router *router = &network->routers[i];
		unsigned added;

		if (!map_add_router(map, router->name, router->line, &added, error))
			return text_blame(map->path, router->line, error);
		map->routers[added].consumers = router->consumers;
	}
	for (size_t i = 0; i < network->link_count; i++) {
		const struct network_link *link = &network->links[i];
		struct map_link same = {{link->ends[0], link->ends[1]}, link->delay_us, link->line};

		if (!map_add_link(map, same, error))
			return text_blame(map->path, link->line, error);
	}
	return true;
}

bool map_read(struct map *map, const struct map_format *format, struct error *error)
{
	struct text text;
	unsigned line = 0;

	if (!format)
		format = tell_by_name(map->path);
	if (format == &formats[NETWORK])
		return read_network(map, error);
	if (!text_read(&text, map->path, MAP_MAX_SIZE, error))
		return false;
	if (!format)
		format = tell_by_contents(text.bytes);
	bool valid = format == &formats[NETWORK] ? read_network(map, error)
	                                         : format->read(map, text.bytes, &line, error) ||
	                                                   text_blame(map->path, line, error);

	text_free(&text);
	return valid;
}

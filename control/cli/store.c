/* `larder cs` and `larder popular`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/table.h"

static bool list(const struct invocation *invocation, struct error *error)
{
	static const struct column columns[] = {
		{"NAME", "name", CELL_TEXT, NULL},
		{"BYTES", "bytes", CELL_NUMBER, NULL},
		{"FRESH", "fresh_s", CELL_SECONDS, NULL},
		{"PINNED", "pinned", CELL_YES_NO, NULL},
		{"FOR-PREFIX", "for_prefix", CELL_TEXT, NULL},
		{0},
	};

	return table_list(invocation, CLIENT_REQUEST(invocation, "prefix"),
	                  &(struct table){columns, "No cached Data."}, error);
}

static void tell_erased(const json_t *result)
{
	json_int_t erased = number_at(result, "erased");

	printf("Erased %lld entr%s", erased, erased == 1 ? "y" : "ies");
	if (number_at(result, "matched") > erased)
		printf(", of %lld that matched", number_at(result, "matched"));
	puts(".");
}

static bool erase(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "prefix"), tell_erased, error);
}

static bool list_popular(const struct invocation *invocation, struct error *error)
{
	static const struct column columns[] = {
		{"REQUESTS", "requests", CELL_NUMBER, NULL},
		{"CACHED", "cached", CELL_YES_NO, NULL},
		{"NAME", "name", CELL_TEXT, NULL},
		{0},
	};

	return table_list(invocation, CLIENT_REQUEST(invocation, NULL),
	                  &(struct table){columns, "No recent requests."}, error);
}

#define MATCH_OPTION                                                                            \
	{                                                                                       \
		"match", 'm', "PATTERN", "Only names whose URI matches this regular expression" \
	}

const struct command command_cs_list = {
	.name = "cs list",
	.operands = "[PREFIX]",
	.most = 1,
	.summary = "List cached Data",
	.options = CLIENT_OPTIONS(MATCH_OPTION, {"limit", 'n', "COUNT",
                                                 "The most to list, up to 100000 (default: 1000)"}),
	.run = list,
};

const struct command command_cs_erase = {
	.name = "cs erase",
	.operands = "[PREFIX]",
	.most = 1,
	.summary = "Erase cached Data",
	.details = "Give PREFIX, --match or both. `larder cs list` with the same shows what would "
		   "go, and\n"
		   "`larder cs erase /` empties the cache. Pinned Data is erased too.",
	.options = CLIENT_OPTIONS(MATCH_OPTION, {"limit", 'n', "COUNT",
                                                 "The most to erase (default: all that match)"}),
	.run = erase,
};

const struct command command_popular = {
	.name = "popular",
	.summary = "List the names most asked for",
	.details = "The counts are of the last one to two minutes. Under load, they are estimates "
		   "from a\n"
		   "sample.",
	.options = CLIENT_OPTIONS({"limit", 'n', "COUNT", "The most to list (default: 20)"}),
	.run = list_popular,
};

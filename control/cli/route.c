/* `larder route`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/table.h"

static const struct column columns[] = {
	{"PREFIX", "prefix", CELL_TEXT, NULL},  {"FACE", "face", CELL_NUMBER, NULL},
	{"NAME", "face_name", CELL_TEXT, NULL}, {"COST", "cost", CELL_NUMBER, NULL},
	{"ORIGIN", "origin", CELL_TEXT, NULL},  {"EXPIRES", "expires_s", CELL_SECONDS, NULL},
	{"FLAGS", "flags", CELL_WORDS, NULL},   {0},
};

static bool list(const struct invocation *invocation, struct error *error)
{
	return table_list(invocation, CLIENT_REQUEST(invocation, "prefix"),
	                  &(struct table){columns, "No routes."}, error);
}

static void tell(const char *deed, const json_t *route)
{
	printf("%s the route from %s to face %lld.\n", deed, text_at(route, "prefix"),
	       number_at(route, "face"));
}

static void tell_added(const json_t *route)
{
	tell(flag_at(route, "created") ? "Added" : "Updated", route);
}

static void tell_removed(const json_t *route)
{
	tell("Removed", route);
}

static bool add(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "prefix", "face"), tell_added,
	                   error);
}

static bool remove_route(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "prefix", "face"), tell_removed,
	                   error);
}

#define ORIGIN_OPTION                                                                    \
	{                                                                                \
		"origin", 0, "ORIGIN",                                                   \
			"static (the default), app, client, nlsr and so on, or a number" \
	}

const struct command command_route_list = {
	.name = "route list",
	.operands = "[PREFIX]",
	.most = 1,
	.summary = "List the routes",
	.details = "With PREFIX, it lists the routes at that prefix and under it.",
	.options =
		CLIENT_OPTIONS({"face", 'f', "FACE", "Only routes to this face, by name or number"},
                               {"origin", 0, "ORIGIN", "Only routes of this origin"}),
	.run = list,
};

const struct command command_route_add = {
	.name = "route add",
	.operands = "PREFIX FACE",
	.fewest = 2,
	.most = 2,
	.summary = "Add a route, or change one",
	.details =
		"FACE is a name or a number. A prefix has one route for each face and origin, and\n"
		"adding it again replaces its cost, flags and expiry.",
	.options = CLIENT_OPTIONS(
		{"cost", 0, "COST", "The lowest is tried first (default: 0)"}, ORIGIN_OPTION,
		{"expires", 0, "SECONDS", "Remove it after this time (default: never)"},
		{"no-inherit", 0, NULL, "Longer prefixes that have routes do not use this one"},
		{"capture", 0, NULL, "Do not use the routes of shorter prefixes"}),
	.run = add,
};

const struct command command_route_remove = {
	.name = "route remove",
	.operands = "PREFIX FACE",
	.fewest = 2,
	.most = 2,
	.summary = "Remove a route",
	.details = "FACE is a name or a number.",
	.options = CLIENT_OPTIONS(ORIGIN_OPTION),
	.run = remove_route,
};

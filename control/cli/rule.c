/* `larder rule`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/table.h"

static bool list(const struct invocation *invocation, struct error *error)
{
	static const struct column columns[] = {
		{"POSITION", "position", CELL_NUMBER, NULL},
		{"ACTION", "action", CELL_TEXT, NULL},
		{"SOURCE", "source", CELL_TEXT, NULL},
		{"MATCH", "match", CELL_TEXT, NULL},
		{0},
	};

	return table_list(invocation, CLIENT_REQUEST(invocation, NULL),
	                  &(struct table){columns, "No rules."}, error);
}

static void tell(const char *deed, const json_t *rule)
{
	printf("%s rule %lld: %s %s\n", deed, number_at(rule, "position"), text_at(rule, "action"),
	       text_at(rule, "match"));
}

static void tell_added(const json_t *rule)
{
	tell("Added", rule);
}

static void tell_removed(const json_t *rule)
{
	tell("Removed", rule);
}

static bool add(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "match", "action"), tell_added,
	                   error);
}

static bool remove_rule(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "rule"), tell_removed, error);
}

const struct command command_rule_list = {
	.name = "rule list",
	.summary = "List the name rules, in the order in which they are tried",
	.options = CLIENT_OPTIONS(),
	.run = list,
};

const struct command command_rule_add = {
	.name = "rule add",
	.operands = "PATTERN ACTION",
	.fewest = 2,
	.most = 2,
	.summary = "Add a name rule",
	.details =
		"PATTERN is a regular expression over a name's URI, such as '^/video/.*/live/'. "
		"ACTION\n"
		"is deny, no-cache or pin. The first rule that matches decides. A new rule comes "
		"after\n"
		"those of earlier commands, and before those of the configuration file. It also\n"
		"applies to what is cached already.",
	.options = CLIENT_OPTIONS({"first", 0, NULL, "Put it before every other rule"}),
	.run = add,
};

const struct command command_rule_remove = {
	.name = "rule remove",
	.operands = "RULE",
	.fewest = 1,
	.most = 1,
	.summary = "Remove a name rule",
	.details = "RULE is a position or a whole pattern, as `larder rule list` shows them.",
	.options = CLIENT_OPTIONS(),
	.run = remove_rule,
};

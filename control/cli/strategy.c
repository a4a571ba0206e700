/* `larder strategy`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/table.h"

static bool list(const struct invocation *invocation, struct error *error)
{
	static const struct column columns[] = {
		{"PREFIX", "prefix", CELL_TEXT, NULL},
		{"STRATEGY", "strategy", CELL_TEXT, NULL},
		{0},
	};

	return table_list(invocation, CLIENT_REQUEST(invocation, NULL),
	                  &(struct table){columns, "No strategies."}, error);
}

static void tell(const json_t *choice)
{
	printf("%s now uses %s.\n", text_at(choice, "prefix"), text_at(choice, "strategy"));
}

static bool change(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "prefix", "strategy"), tell,
	                   error);
}

const struct command command_strategy_list = {
	.name = "strategy list",
	.summary = "List the forwarding strategies by prefix",
	.details = "An Interest follows the strategy of the longest prefix of its name.",
	.options = CLIENT_OPTIONS(),
	.run = list,
};

const struct command command_strategy_set = {
	.name = "strategy set",
	.operands = "PREFIX STRATEGY",
	.fewest = 2,
	.most = 2,
	.summary = "Choose a prefix's strategy",
	.details = "STRATEGY is best-route, which asks the cheapest next hop, or multicast, which "
		   "asks\n"
		   "them all.",
	.options = CLIENT_OPTIONS(),
	.run = change,
};

const struct command command_strategy_unset = {
	.name = "strategy unset",
	.operands = "PREFIX",
	.fewest = 1,
	.most = 1,
	.summary = "Let a prefix inherit its strategy again",
	.details = "The root, /, goes back to best-route.",
	.options = CLIENT_OPTIONS(),
	.run = change,
};

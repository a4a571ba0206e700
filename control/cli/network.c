/* `larder network`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/table.h"
#include "control/text/quote.h"

static const struct column community_columns[] = {
	{"COMMUNITY", "community", CELL_NUMBER, NULL},
	{"LEADER", "leader", CELL_TEXT, NULL},
	{"MEMBERS", "members", CELL_WORDS, NULL},
	{0},
};

static const struct column peer_columns[] = {
	{"PEER", "name", CELL_TEXT, NULL},
	{"LINK", "link", CELL_TEXT, NULL},
	{"FACE", "face", CELL_NUMBER, NULL},
	{0},
};

static const struct column node_columns[] = {
	{"NODE", "name", CELL_TEXT, NULL},
	{"STATE", "state", CELL_TEXT, NULL},
	{"COMMUNITY", "community", CELL_NUMBER, NULL},
	{"RANK", "rank", CELL_NUMBER, NULL},
	{"DELAY MS", "delay_ms", CELL_NUMBER, NULL},
	{"HOPS", "hops", CELL_NUMBER, NULL},
	{"VIA", "via", CELL_TEXT, NULL},
	{"INDEXED", "indexed", CELL_NUMBER, NULL},
	{0},
};

static void print_part(const struct column *columns, const json_t *rows)
{
	if (json_array_size(rows) == 0)
		return;
	putchar('\n');
	table_print(columns, rows);
}

static void print_network(const json_t *network)
{
	const json_t *plan = json_object_get(network, "plan");

	printf("%s runs %s in community %lld, led by %s.\n", QUOTE(text_at(network, "node")),
	       text_at(network, "scheme"), number_at(network, "community"),
	       QUOTE(text_at(network, "leader")));
	if (!flag_at(network, "agreed"))
		puts("The leader sees other members, so for now this node decides alone.");
	if (plan)
		printf("%s plans. The plan here is version %lld, with %lld copies.\n",
		       QUOTE(text_at(plan, "planner")), number_at(plan, "version"),
		       number_at(plan, "copies"));
	print_part(community_columns, json_object_get(network, "communities"));
	print_part(peer_columns, json_object_get(network, "peers"));
	print_part(node_columns, json_object_get(network, "nodes"));
}

static bool show_network(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, NULL), print_network, error);
}

const struct command command_network = {
	.name = "network",
	.summary = "Show the network's communities, leaders and peers",
	.details = "All is as this node sees it. In a community, the living member of lowest rank "
		   "leads.\n"
		   "INDEXED is how much of a node's cache this one has in its index.",
	.options = CLIENT_OPTIONS(),
	.run = show_network,
};

/* `larder face`. */
#include <string.h>

#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/cli/table.h"
#include "control/text/quote.h"
#include "dataplane/faces/address.h"

static bool list(const struct invocation *invocation, struct error *error)
{
	static const struct column links[] = {
		{"ID", "id", CELL_NUMBER, NULL},
		{"NAME", "name", CELL_TEXT, NULL},
		{"STATE", "state", CELL_TEXT, NULL},
		{"REMOTE", "remote", CELL_TEXT, NULL},
		{"LOCAL", "local", CELL_TEXT, NULL},
		{"PERSISTENCY", "persistency", CELL_TEXT, NULL},
		{"MTU", "mtu", CELL_NUMBER, NULL},
		{0},
	};
	static const struct column counters[] = {
		{"ID", "id", CELL_NUMBER, NULL},
		{"NAME", "name", CELL_TEXT, NULL},
		{"IN:INTERESTS", "in_interests", CELL_NUMBER, "counters"},
		{"DATA", "in_data", CELL_NUMBER, "counters"},
		{"NACKS", "in_nacks", CELL_NUMBER, "counters"},
		{"BYTES", "in_bytes", CELL_BYTES, "counters"},
		{"OUT:INTERESTS", "out_interests", CELL_NUMBER, "counters"},
		{"DATA", "out_data", CELL_NUMBER, "counters"},
		{"NACKS", "out_nacks", CELL_NUMBER, "counters"},
		{"BYTES", "out_bytes", CELL_BYTES, "counters"},
		{0},
	};
	const struct table table = {option_text(invocation, "counters") ? counters : links,
	                            "No faces."};

	return table_list(invocation, CLIENT_REQUEST(invocation, "face"), &table, error);
}

static void tell(const char *deed, const json_t *face)
{
	const char *name = text_at(face, "name");

	printf("%s face %lld%s%s%s to %s.\n", deed, number_at(face, "id"), *name ? " (" : "", name,
	       *name ? ")" : "", text_at(face, "remote"));
}

static void tell_added(const json_t *face)
{
	tell(flag_at(face, "created") ? "Added" : "Kept", face);
	if (strcmp(text_at(face, "state"), "up") != 0)
		printf("It is down: %s. It comes up when its link does.\n",
		       *text_at(face, "failure") ? text_at(face, "failure") : "no link yet");
}

static void tell_removed(const json_t *face)
{
	tell("Removed", face);
}

static bool add(const struct invocation *invocation, struct error *error)
{
	struct address remote;
	char text[ADDRESS_TEXT_SIZE];

	/* A host's name is looked up here, where the wait holds up nobody else. */
	if (!address_parse(invocation->operands[0], true, &remote, error))
		return fail_at(error, "%s", QUOTE(invocation->operands[0]));
	json_t *request = CLIENT_REQUEST(invocation, "remote");

	json_object_set_new(request, "remote", json_string(address_format(&remote, text)));
	return client_show(invocation, request, tell_added, error);
}

static bool remove_face(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, "face"), tell_removed, error);
}

const struct command command_face_list = {
	.name = "face list",
	.operands = "[FACE]",
	.most = 1,
	.summary = "List the faces",
	.details = "With FACE, a name or a number, it lists that one.",
	.options = CLIENT_OPTIONS({"counters", 0, NULL, "Show traffic in place of addresses"}),
	.run = list,
};

const struct command command_face_add = {
	.name = "face add",
	.operands = "REMOTE",
	.fewest = 1,
	.most = 1,
	.summary = "Add a face to another forwarder",
	.details = "REMOTE is udp://HOST:PORT, tcp://HOST:PORT or ether://[MAC]. For TCP it waits "
		   "for the\n"
		   "connection, and fails if that does, unless the face is permanent. If a face "
		   "leads\n"
		   "there already, that one is kept and takes the options given.",
	.options = CLIENT_OPTIONS(
		{"name", 0, "NAME", "What other commands may call it"},
		{"permanent", 0, NULL, "Keep it and its routes when its link fails, and reconnect"},
		{"port", 0, "PORT", "The DPDK port that it is on, or PORT.VLAN"},
		{"mtu", 0, "BYTES", "The largest frame (default: the link's)"}),
	.run = add,
};

const struct command command_face_remove = {
	.name = "face remove",
	.operands = "FACE",
	.fewest = 1,
	.most = 1,
	.summary = "Remove a face and its routes",
	.details = "FACE is a name or a number.",
	.options = CLIENT_OPTIONS(),
	.run = remove_face,
};

/* The commands of the control socket. */
#include "control/daemon/calls.h"

#include "control/daemon/status.h"
#include "control/text/quote.h"

static bool call_status(struct call *call, struct error *error __rte_unused)
{
	call_succeed(call, status_json(call->daemon));
	return true;
}

#define CHANGES "changes the forwarder"
#define REVEALS "shows users' traffic"

static const struct {
	const char *command;
	call_handler *handle;
	const char *needs_privilege; /* Why, or NULL if anyone may. */
} handlers[] = {
	{"status", call_status, NULL},
	{"top", call_top, NULL},
	{"network", call_network, NULL},
	{"face list", call_face_list, NULL},
	{"face add", call_face_add, CHANGES},
	{"face remove", call_face_remove, CHANGES},
	{"route list", call_route_list, NULL},
	{"route add", call_route_add, CHANGES},
	{"route remove", call_route_remove, CHANGES},
	{"strategy list", call_strategy_list, NULL},
	{"strategy set", call_strategy_set, CHANGES},
	{"strategy unset", call_strategy_unset, CHANGES},
	{"rule list", call_rule_list, NULL},
	{"rule add", call_rule_add, CHANGES},
	{"rule remove", call_rule_remove, CHANGES},
	{"cs list", call_cs_list, REVEALS},
	{"cs erase", call_cs_erase, CHANGES},
	{"popular", call_popular, REVEALS},
	{"reload", call_reload, CHANGES},
	{"capture", call_capture, REVEALS},
};

/* A limit given as a number would otherwise pass for no limit. */
static bool has_only_text(const struct call *call, struct error *error)
{
	const char *key;
	const json_t *value;

	json_object_foreach(call->request, key, value)
		if (!json_is_string(value))
			return fail(error, "%s: every argument of a request is a string",
			            QUOTE(key));
	return true;
}

static bool dispatch(struct call *call, struct error *error)
{
	const char *command = call_text(call, "command");
	size_t index = 0;

	if (!command)
		return fail(error, "a request needs a \"command\"");
	if (!call_word(call, "command", WORDS(handlers), &index, error) ||
	    !has_only_text(call, error))
		return false;
	if (handlers[index].needs_privilege && !call->privileged)
		return fail(error,
		            "%s %s, so it needs root, the daemon's user or a member of admin_group",
		            handlers[index].command, handlers[index].needs_privilege);
	return handlers[index].handle(call, error);
}

void calls_dispatch(struct call *call)
{
	struct error error;

	if (!dispatch(call, &error))
		call_fail(call, "%s", error.text);
}

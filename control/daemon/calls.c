/* The commands of the control socket. */
#include "control/daemon/control_socket.h"
#include "control/daemon/status.h"
#include "control/text/words.h"

static void call_status(struct call *call)
{
	call_succeed(call, status_json(call->daemon));
}

static const struct {
	const char *command;
	void (*handle)(struct call *call);
	bool needs_privilege;
} handlers[] = {
	{"status", call_status, false},
};

void calls_dispatch(struct call *call)
{
	const char *command = json_string_value(json_object_get(call->request, "command"));
	struct error error;
	size_t index;

	if (!command) {
		call_fail(call, "a request needs a \"command\"");
	} else if (!words_find(WORDS(handlers), command, &index)) {
		words_refuse(WORDS(handlers), command, &error);
		call_fail(call, "command: %s", error.text);
	} else if (handlers[index].needs_privilege && !call->privileged) {
		call_fail(call, "%s needs root, the daemon's user or a member of admin_group",
		          handlers[index].command);
	} else {
		handlers[index].handle(call);
	}
}

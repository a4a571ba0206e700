/* `larder reload`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"

static void tell(const json_t *changes)
{
	printf("Reloaded: %s.\n", text_at(changes, "summary"));
}

static bool reload(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, NULL), tell, error);
}

const struct command command_reload = {
	.name = "reload",
	.summary = "Apply the configuration file again",
	.details = "It applies all of the file or none of it, and the cache stays. What the file "
		   "states is\n"
		   "restored, and what it no longer states is removed. What commands and "
		   "applications\n"
		   "have added stays. SIGHUP does the same, and reports in the daemon's log.",
	.options = CLIENT_OPTIONS(),
	.run = reload,
};

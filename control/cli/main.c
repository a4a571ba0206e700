#include "control/cli/commands.h"

static const struct command *const commands[] = {
	&command_run, &command_check, &command_status,     &command_ping,
	&command_put, &command_get,   &command_completion, NULL,
};

int main(int argc, char **argv)
{
	const struct program larder = {
		"larder", "Larder is a Named Data Networking forwarder and edge cache on DPDK.",
		commands};

	return program_main(&larder, argc, argv);
}

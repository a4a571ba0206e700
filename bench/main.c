#include "bench/commands.h"

static const struct command *const commands[] = {
	&command_forward, &command_flood,  &command_lookup,     &command_traffic,
	&command_handoff, &command_bounce, &command_completion, NULL,
};

int main(int argc, char **argv)
{
	const struct program bench = {"larder-bench", "Measures how fast Larder is.", commands};

	return program_main(&bench, argc, argv);
}

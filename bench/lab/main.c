#include "bench/lab/commands.h"

static const struct command *const commands[] = {
	&command_lab_run,
	&command_lab_check,
	&command_lab_merge,
	&command_lab_list,
	&command_lab_show,
	&command_completion,
	NULL,
};

int main(int argc, char **argv)
{
	const struct program lab = {
		"larder-lab",
		"Compares caching schemes, on networks of real nodes with a virtual clock.",
		commands,
	};

	return program_main(&lab, argc, argv);
}

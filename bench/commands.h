/* The commands of `larder-bench`, which main.c lists. */
#pragma once

#include "control/cli/command.h"

extern const struct command command_forward, command_flood, command_lookup, command_traffic,
	command_handoff, command_bounce;

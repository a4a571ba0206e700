/* The commands of `larder`, which main.c lists. */
#pragma once

#include "control/cli/command.h"

extern const struct command command_run, command_check, command_status;

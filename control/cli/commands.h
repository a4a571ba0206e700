/* The commands of `larder`, which main.c lists. */
#pragma once

#include "control/cli/command.h"

extern const struct command command_run, command_check, command_status;
extern const struct command command_ping, command_put, command_get;

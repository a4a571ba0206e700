/* The commands of larder-lab. */
#pragma once

#include "control/cli/command.h"

/* run.c */
extern const struct command command_lab_run, command_lab_check;

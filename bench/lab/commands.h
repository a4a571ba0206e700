/* The commands of larder-lab. */
#pragma once

#include "control/cli/command.h"

/* run.c */
extern const struct command command_lab_run, command_lab_check, command_lab_merge;
/* list.c */
extern const struct command command_lab_list, command_lab_show;

/* The commands of `larder`, which main.c lists. */
#pragma once

#include "control/cli/command.h"

extern const struct command command_run, command_check, command_status, command_network;
extern const struct command command_doctor;
extern const struct command command_face_list, command_face_add, command_face_remove;
extern const struct command command_route_list, command_route_add, command_route_remove;
extern const struct command command_strategy_list, command_strategy_set, command_strategy_unset;
extern const struct command command_rule_list, command_rule_add, command_rule_remove;
extern const struct command command_cs_list, command_cs_erase, command_popular;
extern const struct command command_reload, command_capture, command_top;
extern const struct command command_ping, command_put, command_get;

/* Each reads a user's file as its command does, and prints what it made of it. */
#pragma once

#include <stdio.h>

#include "lookup/base/error.h"

typedef bool reading(const char *path, FILE *out, struct error *error);

reading read_config, read_rules, read_network, read_key;
reading read_experiment, read_map, read_trace, read_names;

/* Puts libyaml's errors in a user's terms. Control thread only. */
#pragma once

#include <yaml.h>

#include "control/text/file.h"

/* Writes the cause and the likely fix for a parser that failed on `text`. Returns the line. */
unsigned syntax_explain(const yaml_parser_t *parser, const struct text *text, struct error *error);

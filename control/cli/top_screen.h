/* Lays out a snapshot for `larder top`. */
#pragma once

#include <jansson.h>

#include "control/cli/terminal.h"

/* As lines of text, none cut. */
void top_print(const json_t *snapshot);

/* Over the whole screen. `trouble` says why the snapshot is old, or is NULL. */
void top_draw(const json_t *snapshot, struct terminal_size size, const char *trouble);

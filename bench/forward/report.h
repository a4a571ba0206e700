/* The results of `larder-bench forward`, as a table on standard output or as JSON. Main thread
 * only. */
#pragma once

#include "bench/forward/trial.h"

void report_heading(const struct rig *rig);
void report_row(const struct result *result);
void report_notes(const struct rig *rig, const struct result *results, size_t count);

/* An array of rows, which the caller owns. */
json_t *report_json(const struct rig *rig, const struct result *results, size_t count);

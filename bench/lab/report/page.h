/* The report: one HTML file, with no script and nothing to fetch. */
#pragma once

#include <stdio.h>

#include "bench/lab/report/figures.h"

void page_write(FILE *out, const json_t *sheet, const struct figures *figures);

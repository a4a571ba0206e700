/* Rows of results as a table for a terminal, and as CSV. */
#pragma once

#include <jansson.h>
#include <stdio.h>

/* To standard output: the variables that are swept, and the main measures. */
void tables_print(const json_t *rows);
/* Every key of the rows. Text that a spreadsheet would take for a formula gets a ' before it. */
void tables_write_csv(FILE *out, const json_t *rows);

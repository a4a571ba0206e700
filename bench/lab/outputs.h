/* Where a sheet's results go, as the command line of `run` or `merge` says. */
#pragma once

#include "control/cli/command.h"

#define OUTPUT_OPTIONS                                                                             \
	{"csv", 0, "FILE", "Write the rows as CSV too; with -, in place of the table"},            \
		{"html", 0, "FILE", "Write a report with plots"},                                  \
		{"svg", 0, "DIR", "Write each plot as a file in this folder"},                     \
	{                                                                                          \
		"against", 0, "KEY", "the x axis (default: the swept number with the most values)" \
	}

struct outputs {
	const char *csv, *html, *svg, *against; /* Each may be NULL. */
	bool json;
};

struct outputs outputs_of(const struct invocation *invocation);

static inline bool outputs_have_plots(const struct outputs *outputs)
{
	return outputs->html || outputs->svg;
}

/* Refuses what could not be written, so that no sweep is run for nothing. It touches no file. */
bool outputs_check(const struct outputs *outputs, const json_t *sheet, struct error *error);
/* Standard output comes first, so a file that fails does not lose the results. */
bool outputs_write(const struct outputs *outputs, const json_t *sheet, struct error *error);

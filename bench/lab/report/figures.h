/*
 * Decides which plots a sheet gets, and draws them. One swept number goes along the x axis, and
 * each combination of the other swept values is a section, with plots of its own.
 */
#pragma once

#include <jansson.h>

#include "lookup/base/error.h"
#include "lookup/base/units.h"

#define FIGURES_MAX 500

struct figure {
	char *section; /* Its heading. */
	char *name;    /* For a file: ASCII, and unique. */
	char *svg;
	size_t svg_size;
};

struct figures {
	struct figure *all;
	size_t count;
	bool is_cut; /* There would have been more than FIGURES_MAX plots. */
};

/*
 * The key for the x axis: `wanted` if that is not NULL, and else the variable with the most values,
 * or failing that a scheme's setting. `*key` is NULL if no number is swept, and borrows from
 * `rows`.
 */
bool figures_choose_axis(const json_t *rows, const char *wanted, const char **key,
                         struct error *error);

struct figures figures_draw(const json_t *sheet, const char *axis);
void figures_free(struct figures *figures);

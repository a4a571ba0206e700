#include "bench/lab/outputs.h"

#include <errno.h>
#include <libgen.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "bench/lab/report/page.h"
#include "bench/lab/tables.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

struct outputs outputs_of(const struct invocation *invocation)
{
	return (struct outputs){option_text(invocation, "csv"), option_text(invocation, "html"),
	                        option_text(invocation, "svg"), option_text(invocation, "against"),
	                        invocation->json};
}

static bool is_standard_output(const char *path)
{
	return path && strcmp(path, "-") == 0;
}

static bool refuse_path(const char *path, int cause, struct error *error)
{
	return fail(error, "cannot write %s: %s", QUOTE(path), strerror(cause));
}

static bool check_path(const char *path, bool is_folder, struct error *error)
{
	struct stat status;

	if (!path || (!is_folder && is_standard_output(path)))
		return true;
	if (stat(path, &status) == 0) {
		if (S_ISDIR(status.st_mode) != is_folder)
			return refuse_path(path, is_folder ? ENOTDIR : EISDIR, error);
		return access(path, W_OK) == 0 || refuse_path(path, errno, error);
	}
	if (errno != ENOENT || !*path)
		return refuse_path(path, errno, error);
	char *copy = heap_text(path);
	bool can_create =
		access(dirname(copy), W_OK | X_OK) == 0 || refuse_path(path, errno, error);

	free(copy);
	return can_create;
}

static bool choose_axis(const struct outputs *outputs, const json_t *sheet, const char **axis,
                        struct error *error)
{
	return figures_choose_axis(json_object_get(sheet, "rows"), outputs->against, axis, error) ||
	       fail_at(error, "--against");
}

bool outputs_check(const struct outputs *outputs, const json_t *sheet, struct error *error)
{
	const char *axis;

	if (outputs->json + is_standard_output(outputs->csv) + is_standard_output(outputs->html) >
	    1)
		return fail(error,
		            "only one of --json, --csv and --html can go to standard output");
	if (outputs->csv && outputs->html && strcmp(outputs->csv, outputs->html) == 0)
		return fail(error, "--csv and --html name the same file");
	if (outputs->against && !outputs_have_plots(outputs))
		return fail(error, "--against is for plots; add --html or --svg");
	return check_path(outputs->csv, false, error) && check_path(outputs->html, false, error) &&
	       check_path(outputs->svg, true, error) && choose_axis(outputs, sheet, &axis, error);
}

static FILE *open_output(const char *path, struct error *error)
{
	FILE *out = is_standard_output(path) ? stdout : fopen(path, "we");

	if (!out)
		refuse_path(path, errno, error);
	return out;
}

static bool close_output(FILE *out, const char *path, struct error *error)
{
	bool has_failed = ferror(out);

	has_failed |= (out == stdout ? fflush(out) : fclose(out)) != 0;
	return !has_failed || refuse_path(path, errno, error);
}

static bool write_csv(const char *path, const json_t *rows, struct error *error)
{
	FILE *out = open_output(path, error);

	if (out)
		tables_write_csv(out, rows);
	return out && close_output(out, path, error);
}

static bool write_html(const char *path, const json_t *sheet, const struct figures *figures,
                       struct error *error)
{
	FILE *out = open_output(path, error);

	if (out)
		page_write(out, sheet, figures);
	return out && close_output(out, path, error);
}

static bool write_svgs(const char *folder, const struct figures *figures, struct error *error)
{
	bool written =
		mkdir(folder, 0777) == 0 || errno == EEXIST || refuse_path(folder, errno, error);

	for (size_t i = 0; written && i < figures->count; i++) {
		char *path = heap_format("%s/%s.svg", folder, figures->all[i].name);
		FILE *out = open_output(path, error);

		if (out)
			fputs(figures->all[i].svg, out);
		written = out && close_output(out, path, error);
		free(path);
	}
	return written;
}

static bool write_plots(const struct outputs *outputs, const json_t *sheet, struct error *error)
{
	const char *axis;

	if (!choose_axis(outputs, sheet, &axis, error))
		return false;
	struct figures figures = figures_draw(sheet, axis);
	bool written = (!outputs->html || write_html(outputs->html, sheet, &figures, error)) &&
	               (!outputs->svg || write_svgs(outputs->svg, &figures, error));

	if (figures.is_cut)
		fprintf(stderr, "Only the first %d plots were drawn.\n", FIGURES_MAX);
	figures_free(&figures);
	return written;
}

bool outputs_write(const struct outputs *outputs, const json_t *sheet, struct error *error)
{
	const json_t *rows = json_object_get(sheet, "rows");

	if (outputs->json)
		print_json(rows);
	else if (!is_standard_output(outputs->csv) && !is_standard_output(outputs->html))
		tables_print(rows);
	return (!outputs->csv || write_csv(outputs->csv, rows, error)) &&
	       (!outputs_have_plots(outputs) || write_plots(outputs, sheet, error));
}

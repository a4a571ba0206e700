#include "bench/lab/report/page.h"

#include <stdlib.h>

#include "bench/lab/report/svg.h"
#include "bench/lab/results.h"
#include "control/cli/client.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<meta http-equiv=\"Content-Security-Policy\" "
	"content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">\n"
	"<link rel=\"icon\" href=\"data:,\">\n"
	"<style>\n"
	"body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #f6f6f4;\n"
	"  max-width: 1860px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }\n"
	"h1 { font-size: 1.6em } h2 { font-size: 1.2em; margin-top: 1.8em }\n"
	"dl, .plots, nav { display: flex; flex-wrap: wrap; gap: 12px; align-items: flex-start }\n"
	"dl, nav { gap: 4px 28px } dt { color: #666; font-size: .85em } dd { margin: 0 }\n"
	"svg { max-width: 100%; height: auto; border: 1px solid #ddd; border-radius: 6px }\n"
	"svg:has(.series:hover) .series:not(:hover) { opacity: .15 }\n"
	".wide { overflow-x: auto }\n"
	"table { border-collapse: collapse; background: #fff; font-size: 13px;\n"
	"  font-variant-numeric: tabular-nums; overflow-wrap: normal }\n"
	"th, td { padding: 3px 9px; border-bottom: 1px solid #e4e4e4; text-align: right }\n"
	"th { vertical-align: bottom } td { white-space: nowrap } .word { text-align: left }\n"
	"tbody tr:hover { background: #eef4fa }\n"
	"</style>\n";

static void write_element(FILE *out, const char *opening, const char *text, const char *closing)
{
	fputs(opening, out);
	markup_text(out, text);
	fputs(closing, out);
}

static void write_value(FILE *out, const char *opening, const json_t *row, const char *key,
                        const char *closing)
{
	char *text = results_variable_text(row, key);

	write_element(out, opening, text, closing);
	free(text);
}

static void write_if_fixed(FILE *out, const json_t *rows, struct variable variable)
{
	const json_t *first = json_array_get(rows, 0);

	if (results_vary(rows, variable.key) || json_is_null(json_object_get(first, variable.key)))
		return;
	write_element(out, "<div><dt>", variable.title, "</dt>");
	write_value(out, "<dd>", first, variable.key, "</dd></div>\n");
}

static void write_setting(FILE *out, const json_t *sheet)
{
	static const struct variable others[] = {
		{"warmup", "Requests to warm up"}, {"seeds", "Seeds"}, {"seed", "First seed"}};
	const json_t *rows = json_object_get(sheet, "rows");
	const char *last_map = "";
	const json_t *picture;
	size_t index;

	fputs("<dl>\n", out);
	for (size_t i = 0; i < VARIABLE_COUNT + RTE_DIM(others); i++)
		write_if_fixed(out, rows,
		               i < VARIABLE_COUNT ? variables[i] : others[i - VARIABLE_COUNT]);
	fprintf(out,
	        "</dl>\n<p>%s Point at a scheme to pick it out. Made by larder-lab " LARDER_VERSION
	        ".</p>\n",
	        real_at(json_array_get(rows, 0), "seeds") > 1
	                ? "Figures are means over the seeds. Whiskers and ± give 95% confidence "
	                  "intervals."
	                : "With one seed, there are no confidence intervals.");
	json_array_foreach(json_object_get(sheet, "pictures"), index, picture) {
		if (*text_at(picture, "left_out") &&
		    strcmp(text_at(picture, "map"), last_map) != 0) {
			write_element(out, "<p>", text_at(picture, "map"), ": ");
			write_element(out, "", text_at(picture, "left_out"), "</p>\n");
		}
		last_map = text_at(picture, "map");
	}
}

static bool starts_section(const struct figures *figures, size_t index)
{
	return index == 0 ||
	       strcmp(figures->all[index].section, figures->all[index - 1].section) != 0;
}

static const char *heading_of(const struct figure *figure)
{
	return *figure->section ? figure->section : "Plots";
}

static void write_figures(FILE *out, const struct figures *figures)
{
	fputs("<nav>\n", out);
	for (size_t i = 0; i < figures->count; i++) {
		if (starts_section(figures, i)) {
			fprintf(out, "<a href=\"#s%zu\">", i);
			write_element(out, "", heading_of(&figures->all[i]), "</a>\n");
		}
	}
	fputs("<a href=\"#table\">Table</a>\n</nav>\n", out);
	if (figures->is_cut)
		fprintf(out, "<p>Only the first %d plots are here. The table has every cell.</p>\n",
		        FIGURES_MAX);
	for (size_t i = 0; i < figures->count; i++) {
		if (starts_section(figures, i)) {
			fprintf(out, "<h2 id=\"s%zu\">", i);
			write_element(out, "", heading_of(&figures->all[i]),
			              "</h2>\n<div class=\"plots\">\n");
		}
		fputs(figures->all[i].svg, out);
		if (i + 1 == figures->count || starts_section(figures, i + 1))
			fputs("</div>\n", out);
	}
}

static void write_table(FILE *out, const json_t *rows)
{
	struct variable described[VARIABLE_COUNT + 1];
	const json_t *row;
	size_t count = 0;
	size_t index;

	for (size_t i = 0; i < VARIABLE_COUNT; i++)
		if (results_vary(rows, variables[i].key))
			described[count++] = variables[i];
	described[count++] = (struct variable){"label", "Scheme"};
	fputs("<h2 id=\"table\">Table</h2>\n<div class=\"wide\"><table>\n<thead><tr>", out);
	for (size_t i = 0; i < count; i++)
		write_element(out, "<th class=\"word\">", described[i].title, "</th>");
	for (size_t i = 0; i < MEASURE_COUNT; i++)
		write_element(out, "<th>", measures[i].title, "</th>");
	fputs("</tr></thead>\n<tbody>\n", out);
	json_array_foreach(rows, index, row) {
		fputs("<tr>", out);
		for (size_t i = 0; i < count; i++)
			write_value(out, "<td class=\"word\">", row, described[i].key, "</td>");
		for (size_t i = 0; i < MEASURE_COUNT; i++) {
			char *figure = results_measure_text(row, &measures[i]);

			write_element(out, "<td>", figure, "</td>");
			free(figure);
		}
		fputs("</tr>\n", out);
	}
	fputs("</tbody></table></div>\n", out);
}

void page_write(FILE *out, const json_t *sheet, const struct figures *figures)
{
	fputs(head, out);
	write_element(out, "<title>", text_at(sheet, "title"), "</title>\n");
	write_element(out, "<h1>", text_at(sheet, "title"), "</h1>\n");
	write_setting(out, sheet);
	write_figures(out, figures);
	write_table(out, json_object_get(sheet, "rows"));
	fputs("</html>\n", out);
}

#include "bench/lab/report/figures.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "bench/lab/report/picture.h"
#include "bench/lab/report/plot.h"
#include "control/cli/client.h"
#include "lookup/base/memory.h"

#define MAX_NAME 160

static const struct variable *find_variable(const char *key)
{
	for (size_t i = 0; key && i < VARIABLE_COUNT; i++)
		if (strcmp(variables[i].key, key) == 0)
			return &variables[i];
	return NULL;
}

/* Where the row's label has " KEY=VALUE", or NULL. */
static const char *setting_in_label(const json_t *row, const char *key)
{
	char *pattern = heap_format(" %s=", key);
	const char *at = strstr(text_at(row, "label"), pattern);

	free(pattern);
	return json_object_get(json_object_get(row, "settings"), key) ? at : NULL;
}

/* NAN if the row has none. */
static double x_of(const json_t *row, const char *axis)
{
	if (find_variable(axis))
		return json_is_number(json_object_get(row, axis)) ? real_at(row, axis) : NAN;
	return axis && setting_in_label(row, axis) ? real_at(json_object_get(row, "settings"), axis)
	                                           : NAN;
}

static size_t count_values(const json_t *rows, const char *key)
{
	json_t *seen = json_object();

	for (size_t i = 0; i < json_array_size(rows); i++) {
		double x = x_of(json_array_get(rows, i), key);
		char text[32];

		snprintf(text, sizeof(text), "%.17g", x);
		if (!isnan(x))
			json_object_set_new(seen, text, json_null());
	}
	size_t count = json_object_size(seen);

	json_decref(seen);
	return count;
}

/* The settings that take several values, after the `count` keys that are there already. */
static size_t add_swept_settings(const json_t *rows, const char **keys, size_t count, size_t most)
{
	json_t *tried = json_object();
	const char *key;
	json_t *unused;

	for (size_t i = 0; i < json_array_size(rows); i++) {
		json_object_foreach(json_object_get(json_array_get(rows, i), "settings"), key,
		                    unused) {
			if (!json_object_get(tried, key) && count < most &&
			    count_values(rows, key) > 1)
				keys[count++] = key;
			json_object_set_new(tried, key, json_null());
		}
	}
	json_decref(tried);
	return count;
}

bool figures_choose_axis(const json_t *rows, const char *wanted, const char **key,
                         struct error *error)
{
	const char *swept[VARIABLE_COUNT + SCHEME_MAX_SETTINGS];
	size_t count = 0, most = 0, index = 0;

	for (size_t i = 0; i < VARIABLE_COUNT; i++) {
		size_t values = count_values(rows, variables[i].key);

		if (values < 2)
			continue;
		index = values >= most ? count : index;
		most = RTE_MAX(most, values);
		swept[count++] = variables[i].key;
	}
	count = add_swept_settings(rows, swept, count, RTE_DIM(swept));
	if (wanted && count == 0)
		return fail(error, "the experiment sweeps no number");
	if (wanted && !words_find(WORDS_OF(swept, count), wanted, &index))
		return words_refuse(WORDS_OF(swept, count), wanted, error);
	*key = count > 0 ? swept[index] : NULL;
	return true;
}

struct easel {
	struct figures figures;
	const char *axis;
	bool is_swept[VARIABLE_COUNT];
	json_t *styles; /* From the name of a series to its style. */
	json_t *names;  /* Those that figures have. */
};

/* "topology tree 3x2, zipf 0.8": the row's swept values, but for that of `except`. */
static char *describe(const struct easel *easel, const json_t *row, const char *except)
{
	char *text = heap_text("");

	for (size_t i = 0; i < VARIABLE_COUNT; i++) {
		const json_t *value = json_object_get(row, variables[i].key);

		if (!easel->is_swept[i] || &variables[i] == find_variable(except) ||
		    json_is_null(value))
			continue;
		char *shown = results_variable_text(row, variables[i].key);
		char *longer = json_is_string(value)
		                       ? heap_format("%s%s%s", text, *text ? ", " : "", shown)
		                       : heap_format("%s%s%s %s", text, *text ? ", " : "",
		                                     variables[i].key, shown);

		free(shown);
		free(text);
		text = longer;
	}
	return text;
}

/* From each description to its rows, in their order. */
static json_t *group_rows(const struct easel *easel, const json_t *rows, const char *except)
{
	json_t *groups = json_object();
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row) {
		char *description = describe(easel, row, except);

		if (!json_object_get(groups, description))
			json_object_set_new(groups, description, json_array());
		json_array_append(json_object_get(groups, description), row);
		free(description);
	}
	return groups;
}

/* A series is named by its label, less a setting that is on the x axis. */
static struct sample sample_of(struct easel *easel, const json_t *row, const char *axis)
{
	const char *label = text_at(row, "label");
	const char *cut = axis && !find_variable(axis) ? setting_in_label(row, axis) : NULL;
	char *name = cut ? heap_format("%.*s%s by %s", (int)(cut - label), label,
	                               strchrnul(cut + 1, ' '), axis)
	                 : heap_text(label);

	if (!json_object_get(easel->styles, name))
		json_object_set_new(easel->styles, name,
		                    json_integer((json_int_t)json_object_size(easel->styles)));
	void *entry = json_object_iter_at(easel->styles, name);

	free(name);
	return (struct sample){row, json_object_iter_key(entry),
	                       json_integer_value(json_object_iter_value(entry)), x_of(row, axis)};
}

static int compare_samples(const void *left, const void *right)
{
	const struct sample *first = left, *second = right;

	if (first->style != second->style)
		return first->style < second->style ? -1 : 1;
	return (first->x > second->x) - (first->x < second->x);
}

/* The caller frees them. */
static struct sample *samples_of(struct easel *easel, const json_t *rows, const char *axis)
{
	struct sample *samples = heap_zeroed(json_array_size(rows) * sizeof(*samples));

	for (size_t i = 0; i < json_array_size(rows); i++)
		samples[i] = sample_of(easel, json_array_get(rows, i), axis);
	qsort(samples, json_array_size(rows), sizeof(*samples), compare_samples);
	return samples;
}

static char *name_figure(struct easel *easel, const char *kind, const char *detail)
{
	char *words = heap_format("%s %.*s", kind, MAX_NAME, detail);
	size_t length = 0;

	for (const char *at = words; *at; at++) {
		if ((uint8_t)*at < 0x80 && (isalnum(*at) || strchr("_.", *at)))
			words[length++] = tolower(*at);
		else if (length > 0 && words[length - 1] != '-')
			words[length++] = '-';
	}
	words[length - (length > 0 && words[length - 1] == '-')] = '\0';
	char *name = heap_text(words);

	for (unsigned copy = 2; json_object_get(easel->names, name); copy++) {
		free(name);
		name = heap_format("%s-%u", words, copy);
	}
	json_object_set_new(easel->names, name, json_null());
	free(words);
	return name;
}

/* The caller draws to the stream, and closes it before starting another. */
static FILE *start_figure(struct easel *easel, const char *section, const char *kind,
                          const char *detail)
{
	struct figures *figures = &easel->figures;

	figures->all = heap_resize(figures->all, (figures->count + 1) * sizeof(*figures->all));
	struct figure *figure = &figures->all[figures->count++];

	*figure = (struct figure){heap_text(section), .name = name_figure(easel, kind, detail)};
	FILE *out = open_memstream(&figure->svg, &figure->svg_size);

	if (!out)
		abort();
	return out;
}

static bool has_room(struct easel *easel)
{
	easel->figures.is_cut |= easel->figures.count >= FIGURES_MAX;
	return !easel->figures.is_cut;
}

static bool is_all_zero(const json_t *rows, const char *key)
{
	return !results_vary(rows, key) && real_at(json_array_get(rows, 0), key) == 0;
}

static void draw_measures(struct easel *easel, const char *section, const json_t *rows)
{
	const char *axis = easel->axis && count_values(rows, easel->axis) > 1 ? easel->axis : NULL;
	const struct variable *variable = find_variable(axis);
	struct sample *samples = samples_of(easel, rows, axis);
	struct plot plot = {section, samples, json_array_size(rows)};

	for (const struct measure *each = measures; each < measures + MEASURE_COUNT; each++) {
		if ((each > &measures[LATENCY] && is_all_zero(rows, each->key)) || !has_room(easel))
			continue;
		FILE *out = start_figure(easel, section, each->key, section);

		if (axis)
			plot_lines(out, &plot, each,
			           variable ? *variable : (struct variable){axis, axis});
		else
			plot_bars(out, &plot, each);
		fclose(out);
	}
	free(samples);
}

static void draw_trade_offs(struct easel *easel, const char *section, const json_t *rows)
{
	json_t *groups = group_rows(easel, rows, NULL);
	const char *description;
	json_t *group;

	json_object_foreach(groups, description, group) {
		if (!has_room(easel))
			break;
		struct sample *samples = samples_of(easel, group, NULL);
		FILE *out = start_figure(easel, section, "hit_ratio-against-latency", description);

		plot_hits_against_latency(
			out, &(struct plot){description, samples, json_array_size(group)});
		fclose(out);
		free(samples);
	}
	json_decref(groups);
}

struct figures figures_draw(const json_t *sheet, const char *axis)
{
	struct easel easel = {.axis = axis, .styles = json_object(), .names = json_object()};
	const json_t *rows = json_object_get(sheet, "rows");
	const char *section;
	size_t index;
	json_t *each;

	for (size_t i = 0; i < VARIABLE_COUNT; i++)
		easel.is_swept[i] = results_vary(rows, variables[i].key);
	json_t *sections = group_rows(&easel, rows, axis);

	json_object_foreach(sections, section, each) {
		draw_measures(&easel, section, each);
		draw_trade_offs(&easel, section, each);
	}
	json_array_foreach(json_object_get(sheet, "pictures"), index, each) {
		char *detail = heap_format("%s %s", text_at(each, "scheme"), text_at(each, "map"));
		FILE *out = start_figure(&easel, "Communities and leaders", "communities", detail);

		picture_draw(out, each);
		fclose(out);
		free(detail);
	}
	json_decref(sections);
	json_decref(easel.styles);
	json_decref(easel.names);
	return easel.figures;
}

void figures_free(struct figures *figures)
{
	for (size_t i = 0; i < figures->count; i++) {
		free(figures->all[i].section);
		free(figures->all[i].name);
		free(figures->all[i].svg);
	}
	free(figures->all);
}

#include "bench/lab/contenders.h"

#include <stdlib.h>
#include <strings.h>

#include "bench/lab/axis.h"
#include "control/config/sections.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define MAX_LABEL 60

static bool has_label(const struct contenders *contenders, const char *label)
{
	for (size_t i = 0; i < contenders->count; i++)
		if (strcmp(contenders->all[i].label, label) == 0)
			return true;
	return false;
}

/* Does nothing if the label is taken. */
static void add(struct contenders *contenders, struct scheme_choice choice, const char *label)
{
	if (has_label(contenders, label))
		return;
	contenders->all =
		heap_resize(contenders->all, (contenders->count + 1) * sizeof(*contenders->all));
	contenders->all[contenders->count++] = (struct contender){choice, heap_text(label)};
}

static void add_all(struct contenders *contenders)
{
	for (const struct scheme *const *each = schemes; *each; each++)
		add(contenders, scheme_choose(*each), (*each)->name);
}

/* "cpepc tau=0.1". A label of the user's own is followed only by the settings that are swept. */
static char *make_label(const char *own, const struct scheme_choice *choice,
                        const struct value *axes)
{
	const struct scheme *scheme = choice->scheme;
	char *label = heap_text(own ? own : scheme->name);

	for (size_t i = 0; i < scheme->setting_count; i++) {
		if (own ? axis_length(axes[i]) == 1 : !value_is_set(axes[i]))
			continue;
		char *longer = heap_format("%s %s=%.12g", label, scheme->settings[i].name,
		                           choice->settings[i]);

		free(label);
		label = longer;
	}
	return label;
}

static bool add_sweep(struct contenders *contenders, struct value item, struct scheme_choice choice,
                      const char *own_label, struct error *error)
{
	struct value axes[SCHEME_MAX_SETTINGS], points[SCHEME_MAX_SETTINGS];
	struct value map = value_get(item, "settings");
	size_t count;

	if (!config_match_settings(map, choice.scheme, axes, error) ||
	    !axes_count(map, axes, choice.scheme->setting_count, &count, error))
		return false;
	if (contenders->count + count > AXIS_MAX_POINTS)
		return value_fail(item, error,
		                  "with their settings, the schemes are more than the limit of %d",
		                  AXIS_MAX_POINTS);
	for (size_t i = 0; i < count; i++) {
		axes_pick(axes, choice.scheme->setting_count, i, points);
		if (!config_read_settings(map, points, &choice, error))
			return false;
		char *label = make_label(own_label, &choice, axes);
		bool is_new = !has_label(contenders, label) ||
		              value_fail(item, error,
		                         "%s is already in the list; remove it, or give it a label",
		                         QUOTE(label));

		add(contenders, choice, label);
		free(label);
		if (!is_new)
			return false;
	}
	return true;
}

static bool read_item(struct contenders *contenders, struct value item, struct error *error)
{
	static const char *const keys[] = {"name", "label", "settings"};
	struct value found[] = {item, value_get(item, "label"), item};
	struct scheme_choice choice;
	const char *name, *label = NULL;

	if ((value_is_map(item) && !value_match(item, WORDS(keys), found, error)) ||
	    !value_text(found[0], &name, error) ||
	    (value_is_set(found[1]) && !value_text(found[1], &label, error)))
		return false;
	if (label && strlen(label) > MAX_LABEL)
		return value_fail(found[1], error, "it is longer than the limit of %d bytes",
		                  MAX_LABEL);
	if (!value_is_map(item) && strcasecmp(name, "all") == 0) {
		add_all(contenders);
		return true;
	}
	return config_read_scheme(found[0], &choice, error) &&
	       add_sweep(contenders, item, choice, label, error);
}

bool contenders_read(struct contenders *contenders, struct value list, struct error *error)
{
	static const char *const standard[] = {"lce", "pepc", "cpepc"};

	*contenders = (struct contenders){0};
	for (size_t i = 0; !value_is_set(list) && i < RTE_DIM(standard); i++)
		if (scheme_find(standard[i]))
			add(contenders, scheme_choose(scheme_find(standard[i])), standard[i]);
	if (!axis_check(list, error))
		return false;
	for (struct items items = value_items(list); items_next(&items);)
		if (!read_item(contenders, items.item, error))
			return false;
	return true;
}

static bool select_one(struct contenders *chosen, const struct contenders *from, const char *name,
                       struct error *error)
{
	struct scheme_choice choice;
	bool found = false;

	for (const struct contender *each = from->all; each < from->all + from->count; each++) {
		if (strcasecmp(each->label, name) == 0 ||
		    strcasecmp(each->choice.scheme->name, name) == 0) {
			add(chosen, each->choice, each->label);
			found = true;
		}
	}
	if (found)
		return true;
	if (strcasecmp(name, "all") == 0)
		add_all(chosen);
	else if (config_choose_scheme(name, &choice, error))
		add(chosen, choice, choice.scheme->name);
	else
		return false;
	return true;
}

bool contenders_select(struct contenders *contenders, const char *names, struct error *error)
{
	struct contenders chosen = {0};
	char *copy = heap_text(names);
	bool valid = true;

	for (char *rest = copy, *name; valid && (name = strsep(&rest, ","));)
		valid = select_one(&chosen, contenders, name + strspn(name, " "), error);
	free(copy);
	contenders_free(contenders);
	*contenders = chosen;
	return valid;
}

void contenders_free(struct contenders *contenders)
{
	for (size_t i = 0; i < contenders->count; i++)
		free(contenders->all[i].label);
	free(contenders->all);
}

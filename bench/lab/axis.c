#include "bench/lab/axis.h"

#include "control/text/number.h"
#include "control/text/quote.h"

/* NULL for anything but a single value. */
static const char *text_or_null(struct value value)
{
	struct error ignored;
	const char *text;

	return !value_is_map(value) && value_text(value, &text, &ignored) ? text : NULL;
}

bool axis_check(struct value axis, struct error *error)
{
	const char *seen[AXIS_MAX_POINTS];
	size_t length = axis_length(axis);
	size_t count = 0;

	if (length == 0)
		return value_fail(axis, error, "the list is empty; give a value, or remove it");
	if (length > AXIS_MAX_POINTS)
		return value_fail(axis, error, "%s items are more than the limit of %d",
		                  COUNT_TEXT(length), AXIS_MAX_POINTS);
	for (struct items items = value_items(axis); items_next(&items);) {
		const char *text = text_or_null(items.item);
		size_t index;

		if (!value_is_set(items.item))
			return value_fail(items.item, error, "the item is empty; remove it");
		if (text && words_find(WORDS_OF(seen, count), text, &index))
			return value_fail(items.item, error, "%s is in the list twice; keep one",
			                  QUOTE(text));
		if (text)
			seen[count++] = text;
	}
	return true;
}

size_t axis_length(struct value axis)
{
	return value_is_list(axis) ? value_length(axis) : 1;
}

struct value axis_point(struct value axis, size_t index)
{
	return value_is_list(axis) ? value_item(axis, index) : axis;
}

bool sweep_check_size(struct value section, double runs, struct error *error)
{
	return runs <= SWEEP_MAX_RUNS ||
	       value_fail(section, error,
	                  "the sweep has at least %.0f runs, and the limit is %s; shorten a list, "
	                  "or take fewer seeds",
	                  runs, COUNT_TEXT(SWEEP_MAX_RUNS));
}

bool axes_count(struct value section, const struct value *axes, size_t count, size_t *combinations,
                struct error *error)
{
	*combinations = 1;
	for (size_t i = 0; i < count; i++) {
		if (!axis_check(axes[i], error))
			return false;
		*combinations *= axis_length(axes[i]);
		if (!sweep_check_size(section, (double)*combinations, error))
			return false;
	}
	return true;
}

void axes_pick(const struct value *axes, size_t count, size_t combination, struct value *points)
{
	while (count-- > 0) {
		size_t length = axis_length(axes[count]);

		points[count] = axis_point(axes[count], combination % length);
		combination /= RTE_MAX(length, 1U);
	}
}

#include "control/text/fields.h"

#include <stdlib.h>
#include <string.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

static bool read_text(struct value value, size_t longest, char **member, struct error *error)
{
	const char *text;

	if (!value_text(value, &text, error))
		return false;
	if (strlen(text) > longest)
		return value_fail(value, error, "%s is longer than the limit of %zu bytes",
		                  QUOTE(text), longest);
	free(*member);
	*member = heap_text(text);
	return true;
}

static bool read_integer(struct value value, const struct field *field, uint64_t *integer,
                         struct error *error)
{
	if (field->kind == FIELD_COUNT)
		return value_count(value, field->least, field->most, integer, error);
	return value_word(value, WORDS_OF(field->words, field->most), integer, error);
}

static bool read_field(struct value value, const struct field *field, void *object,
                       struct error *error)
{
	void *member = (char *)object + field->offset;
	uint64_t integer;

	if (!value_is_set(value))
		return !field->required || value_fail(value, error, "a value is required");
	if (field->kind == FIELD_CUSTOM)
		return field->read(value, object, error);
	if (field->kind == FIELD_TEXT)
		return read_text(value, field->most, member, error);
	if (!read_integer(value, field, &integer, error))
		return false;
	/* The machine is little-endian, so a narrower member takes the first bytes. */
	memcpy(member, &integer, field->size);
	return true;
}

bool fields_read(struct value map, const struct field *fields, size_t count, void *object,
                 struct error *error)
{
	struct value found[FIELDS_MAX];

	if (!value_match(map, WORDS_OF(fields, count), found, error))
		return false;
	for (size_t i = 0; i < count; i++)
		if (!read_field(found[i], &fields[i], object, error))
			return false;
	return true;
}

void *list_allocate(struct value list, size_t item_size, size_t most, const char *raise,
                    struct error *error)
{
	size_t length = value_length(list);

	if (length <= most)
		return heap_zeroed(length * item_size);
	error_format(error, "%s items are more than the limit of %s%s%s", COUNT_TEXT(length),
	             COUNT_TEXT(most), raise ? "; raise " : "", raise ? raise : "");
	value_blame(list, error);
	return NULL;
}

struct ordering {
	const char *items;
	size_t item_size;
	int (*compare)(const void *left, const void *right);
};

static int compare_items(const struct ordering *ordering, uint32_t left, uint32_t right)
{
	return ordering->compare(ordering->items + left * ordering->item_size,
	                         ordering->items + right * ordering->item_size);
}

/* Equal items keep the order of the file. */
static int compare_indices(const void *left, const void *right, void *ordering)
{
	uint32_t first = *(const uint32_t *)left;
	uint32_t second = *(const uint32_t *)right;
	int order = compare_items(ordering, first, second);

	return order ? order : (first > second) - (first < second);
}

uint32_t *list_order_unique(struct value list, const void *items, size_t item_size,
                            int (*compare)(const void *left, const void *right), const char *what,
                            struct error *error)
{
	struct ordering ordering = {items, item_size, compare};
	size_t count = value_length(list);
	uint32_t *sorted = heap_zeroed(count * sizeof(*sorted));
	size_t first = 0;
	size_t again = count;

	for (uint32_t i = 0; i < count; i++)
		sorted[i] = i;
	qsort_r(sorted, count, sizeof(*sorted), compare_indices, &ordering);
	for (size_t i = 1; i < count; i++) {
		if (sorted[i] < again && compare_items(&ordering, sorted[i - 1], sorted[i]) == 0) {
			first = sorted[i - 1];
			again = sorted[i];
		}
	}
	if (again == count)
		return sorted;
	free(sorted);
	(void)value_fail(value_item(list, again), error,
	                 "has the same %s as the item on line %u; change or remove one", what,
	                 value_line(value_item(list, first)));
	return NULL;
}

bool list_check_unique(struct value list, const void *items, size_t item_size,
                       int (*compare)(const void *left, const void *right), const char *what,
                       struct error *error)
{
	uint32_t *order = list_order_unique(list, items, item_size, compare, what, error);
	bool is_unique = order != NULL;

	free(order);
	return is_unique;
}

#include "control/text/value.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "control/text/file.h"
#include "control/text/number.h"
#include "control/text/quote.h"

static struct value at_node(struct value value, uint32_t node)
{
	return (struct value){value.document, node, NULL};
}

static uint32_t resolve(struct value value)
{
	const struct document_node *node = &value.document->nodes[value.node];

	return node->kind == DOCUMENT_ALIAS ? node->target : value.node;
}

static enum document_kind kind_of(struct value value)
{
	return value.missing ? DOCUMENT_NULL : value.document->nodes[resolve(value)].kind;
}

/* NULL for a list or a map. */
static const char *text_of(struct value value)
{
	if (value_is_list(value) || value_is_map(value))
		return NULL;
	return value.missing ? ""
	                     : value.document->strings + value.document->nodes[resolve(value)].text;
}

static struct items children_of(struct value value)
{
	uint32_t node = resolve(value);

	return (struct items){at_node(value, node), node + 1, document_skip(value.document, node)};
}

bool value_is_set(struct value value)
{
	return kind_of(value) != DOCUMENT_NULL;
}

bool value_is_list(struct value value)
{
	return kind_of(value) == DOCUMENT_LIST;
}

bool value_is_map(struct value value)
{
	return kind_of(value) == DOCUMENT_MAP;
}

bool value_is_off(struct value value)
{
	static const char *const spellings[] = {"off", "false", "no"};
	const char *text = text_of(value);
	size_t index;

	return text && words_find(WORDS(spellings), text, &index);
}

unsigned value_line(struct value value)
{
	return value.document->nodes[value.node].line;
}

struct items value_items(struct value list)
{
	if (value_is_list(list))
		return children_of(list);
	return (struct items){list, list.node, value_is_set(list) ? list.node + 1 : list.node};
}

bool items_next(struct items *items)
{
	if (items->next >= items->end)
		return false;
	items->item = at_node(items->item, items->next);
	items->next = document_skip(items->item.document, items->next);
	return true;
}

size_t value_length(struct value list)
{
	size_t length = 0;

	for (struct items items = value_items(list); items_next(&items);)
		length++;
	return length;
}

struct value value_item(struct value list, size_t index)
{
	struct items items = value_items(list);

	while (items_next(&items) && index > 0)
		index--;
	return items.item;
}

struct key_path {
	char text[256];
};

static void append_key(struct key_path *path, const char *key)
{
	size_t used = strlen(path->text);

	snprintf(path->text + used, sizeof(path->text) - used, "%s%.64s", used ? "." : "",
	         QUOTE_PATH(key ? key : "?"));
}

/* Nodes keep no parents, so the way to one is found from the root. A key's path is its map's. */
static struct key_path path_to(struct value value)
{
	struct key_path path = {""};

	for (struct value parent = at_node(value, 0); parent.node != value.node;) {
		struct items children = children_of(parent);
		struct value before = parent;
		size_t used = strlen(path.text);
		size_t index = 0;

		for (; items_next(&children) && children.next <= value.node; index++)
			before = children.item;
		if (value_is_list(parent))
			snprintf(path.text + used, sizeof(path.text) - used, "[%zu]", index);
		else if (index % 2 == 1)
			append_key(&path, text_of(before));
		parent = children.item;
	}
	if (value.missing)
		append_key(&path, value.missing);
	return path;
}

bool value_blame(struct value value, struct error *error)
{
	struct key_path path = path_to(value);

	if (*path.text)
		error_prefix(error, "%s", path.text);
	return text_blame(value.document->path, value_line(value), error);
}

bool value_text(struct value value, const char **text, struct error *error)
{
	*text = text_of(value);
	if (!*text)
		return value_fail(value, error, "expected a single value, not %s",
		                  value_is_list(value) ? "a list" : "keys and values");
	if (!value_is_set(value) || !**text)
		return value_fail(value, error, "the value is empty; give one, or remove it");
	if (text_has_control(*text))
		return value_fail(value, error, "%s holds a control character; remove it",
		                  QUOTE(*text));
	if (text_has_invisible_edge(*text))
		return value_fail(value, error,
		                  "%s begins or ends with an invisible character; remove it",
		                  QUOTE(*text));
	return true;
}

bool value_word(struct value value, struct words words, size_t *index, struct error *error)
{
	const char *text;

	return value_text(value, &text, error) &&
	       (words_find(words, text, index) || words_refuse(words, text, error) ||
	        value_blame(value, error));
}

bool value_count(struct value value, uint64_t least, uint64_t most, uint64_t *count,
                 struct error *error)
{
	const char *text;

	return value_text(value, &text, error) &&
	       (number_parse_count(text, least, most, count, error) || value_blame(value, error));
}

bool value_bytes(struct value value, uint64_t least, uint64_t most, uint64_t *bytes,
                 struct error *error)
{
	const char *text;

	return value_text(value, &text, error) &&
	       (number_parse_bytes(text, least, most, bytes, error) || value_blame(value, error));
}

bool value_real(struct value value, double least, double most, double *real, struct error *error)
{
	const char *text;

	return value_text(value, &text, error) &&
	       (number_parse_real(text, least, most, real, error) || value_blame(value, error));
}

/* Advice on text that stands where a key should, and looks like a slip of punctuation. */
static const char *punctuation_advice(const char *text)
{
	if (strstr(text, "\u00a0"))
		return "; use plain spaces in place of no-break spaces";
	if (isdigit((uint8_t)*text))
		return "; inside { }, a comma ends a value, so write numbers as 1000 or 1.5";
	if (strchr(text, '='))
		return "; write \"key: value\", and put a value that holds a comma in quotes";
	return strchr(text, ':') && !strstr(text, "://") ? "; put a space after the colon" : NULL;
}

static bool refuse_key(struct value key, struct words keys, struct error *error)
{
	const char *text = text_of(key);

	if (!text)
		return value_fail(key, error,
		                  "a key is a single word; put a value that starts with [ or { in "
		                  "quotes");
	const char *advice = punctuation_advice(text);
	const char *nearest = words_nearest(keys, text);

	if (advice)
		return value_fail(key, error, "unknown key %s%s", QUOTE(text), advice);
	if (nearest)
		error_format(error, "unknown key %s; did you mean %s? A key here is ", QUOTE(text),
		             QUOTE(nearest));
	else
		error_format(error, "unknown key %s; %s", QUOTE(text),
		             keys.count > 0 ? "a key here is " : "no key belongs here");
	words_append(keys, error);
	return value_blame(key, error);
}

static bool refuse_shape(struct value value, struct words keys, struct error *error)
{
	const char *text = text_of(value);
	const char *advice = text && !isdigit((uint8_t)*text) ? punctuation_advice(text) : NULL;

	error_format(error, "expected keys and values, not %s%s", text ? QUOTE(text) : "a list",
	             advice           ? advice
	             : keys.count > 0 ? "; a key here is "
	                              : "");
	if (!advice)
		words_append(keys, error);
	return value_blame(value, error);
}

/* Whether an earlier key of `map` is the same as `key`. Matching bounds how many there are. */
static bool check_repeat(struct value map, struct value key, struct error *error)
{
	for (struct items pairs = children_of(map);
	     items_next(&pairs) && pairs.item.node < key.node; items_next(&pairs))
		if (strcasecmp(text_of(pairs.item), text_of(key)) == 0)
			return value_fail(key, error, "the key %s is already on line %u; keep one",
			                  QUOTE(text_of(key)), value_line(pairs.item));
	return true;
}

/*
 * A key keeps the first value that it is given, so a map's own keys come before those merged in.
 * With a NULL `error`, it passes over what is wrong. DOCUMENT_MAX_DEPTH bounds the recursion.
 */
/* NOLINTNEXTLINE(misc-no-recursion) */
static bool gather(struct value map, struct words keys, struct value *found, struct error *error)
{
	struct value merged = {map.document, map.node, "<<"};

	if (!value_is_map(map))
		return !error || !value_is_set(map) || refuse_shape(map, keys, error);
	for (struct items pairs = children_of(map); items_next(&pairs);) {
		struct value key = pairs.item;
		bool merges = kind_of(key) == DOCUMENT_MERGE;
		size_t index = 0;
		bool known = text_of(key) && words_find(keys, text_of(key), &index);
		bool taken = merges ? !merged.missing : known && !found[index].missing;

		items_next(&pairs);
		if (error && !merges && !known)
			return refuse_key(key, keys, error);
		if (error && taken && !check_repeat(map, key, error))
			return false;
		if (merges)
			merged = pairs.item;
		else if (known && !taken)
			found[index] = pairs.item;
	}
	for (struct items maps = value_items(merged); items_next(&maps);)
		if (!gather(maps.item, keys, found, error))
			return false;
	return true;
}

bool value_match(struct value map, struct words keys, struct value *found, struct error *error)
{
	for (size_t i = 0; i < keys.count; i++)
		found[i] = (struct value){map.document, map.node, words_at(keys, i)};
	return gather(map, keys, found, error);
}

struct value value_get(struct value map, const char *key)
{
	struct value found;

	value_match(map, WORDS_OF(&key, 1), &found, NULL);
	return found;
}

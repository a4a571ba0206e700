/*
 * A place in a YAML document, and what stands there. Aliases and merge keys are followed unseen.
 * Control thread only. A value, and any text taken from it, borrows from its document.
 *
 * Every error here reads "FILE:LINE: key.path[2].key: cause", with items counted from 0.
 */
#pragma once

#include "control/text/document.h"
#include "control/text/words.h"

struct value {
	const struct document *document;
	uint32_t node;
	/* Not NULL for a key that the file leaves out. `node` is then the section that lacks it. */
	const char *missing;
};

static inline struct value document_root(const struct document *document)
{
	return (struct value){.document = document};
}

/* False for a null and for a missing key, which both stand for the default. */
bool value_is_set(struct value value);
bool value_is_list(struct value value);
bool value_is_map(struct value value);
/* "off", or the "false" or "no" that YAML 1.1 tools turn it into. */
bool value_is_off(struct value value);
unsigned value_line(struct value value);

/* Puts the value's place before the message. Yields false. */
bool value_blame(struct value value, struct error *error);
#define value_fail(value, error, ...) \
	(error_format(error, __VA_ARGS__), value_blame(value, error), false)

/* Text that is not empty, has no control character, and no invisible one at either end. */
bool value_text(struct value value, const char **text, struct error *error);
/* One of `words`, in any letter case. */
bool value_word(struct value value, struct words words, size_t *index, struct error *error);
/* As number.h reads them. */
bool value_count(struct value value, uint64_t least, uint64_t most, uint64_t *count,
                 struct error *error);
bool value_bytes(struct value value, uint64_t least, uint64_t most, uint64_t *bytes,
                 struct error *error);
bool value_real(struct value value, double least, double most, double *real, struct error *error);

/*
 * Fills `found` with the value of each of `keys`, which match in any letter case. Refuses unknown
 * and repeated keys. A value that is not set has every key missing.
 */
bool value_match(struct value map, struct words keys, struct value *found, struct error *error);
/* One key of a map, which may be missing. It checks nothing, and borrows `key`. */
struct value value_get(struct value map, const char *key);

/* A value that is not set is an empty list, and any other that is no list is a list of one. */
struct items {
	struct value item;
	uint32_t next, end;
};

struct items value_items(struct value list);
/* Moves `item` on: `for (struct items i = value_items(list); items_next(&i);)`. */
bool items_next(struct items *items);

/* These two walk the list. `index` is below its length. */
size_t value_length(struct value list);
struct value value_item(struct value list, size_t index);

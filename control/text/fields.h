/*
 * Reads a section of a YAML document into a struct, by a table with one line a key. Control thread
 * only. The struct owns what is put in it, even after a failure.
 */
#pragma once

#include "control/text/value.h"

#define FIELDS_MAX 32

typedef bool value_reader(struct value value, void *object, struct error *error);

enum field_kind {
	FIELD_CUSTOM,
	FIELD_COUNT,
	FIELD_TEXT,
	FIELD_WORD,
};

/* Written as {"workers", AS_COUNT(struct config, sizes.workers, 1, 64)} or {"http", .read = f}. */
struct field {
	const char *key;
	value_reader *read; /* It is given the whole struct. */
	bool required;
	enum field_kind kind;
	size_t offset, size;
	uint64_t least, most;
	const char *const *words;
};

#define AS_MEMBER(field_kind, type, member) \
	.kind = (field_kind), .offset = offsetof(type, member), .size = sizeof(((type *)0)->member)
/* Into an unsigned integer of 1, 4 or 8 bytes. */
#define AS_COUNT(type, member, from, to) \
	AS_MEMBER(FIELD_COUNT, type, member), .least = (from), .most = (to)
/* Into a char * on the heap, of at most `longest` bytes. */
#define AS_TEXT(type, member, longest) AS_MEMBER(FIELD_TEXT, type, member), .most = (longest)
/* The index of a word in an array of strings, into an enum, or into a bool if there are two. */
#define AS_WORD(type, member, array) \
	AS_MEMBER(FIELD_WORD, type, member), .words = (array), .most = RTE_DIM(array)

/*
 * Keys are read in the order of the table, whatever their order in the file, so a reader may rely
 * on the lines above its own. A key that is not set leaves its member as it was.
 */
bool fields_read(struct value map, const struct field *fields, size_t count, void *object,
                 struct error *error);

#define FIELDS_READ(map, array, object, error)                                                \
	({                                                                                    \
		_Static_assert(RTE_DIM(array) <= FIELDS_MAX, "too many keys in one section"); \
		fields_read(map, array, RTE_DIM(array), object, error);                       \
	})

/*
 * A zeroed array with room for the list's items, or NULL if it has more than `most`. `raise` names
 * the key that raises that limit, or is NULL. The caller frees the array.
 */
void *list_allocate(struct value list, size_t item_size, size_t most, const char *raise,
                    struct error *error);

/*
 * Refuses the first item of the list that compares equal to an earlier one, as having "the same
 * `what`". `items` holds what was read from the list, in its order.
 */
bool list_check_unique(struct value list, const void *items, size_t item_size,
                       int (*compare)(const void *left, const void *right), const char *what,
                       struct error *error);
/* The same, but it returns the items' indices in order, which the caller frees, or NULL. */
uint32_t *list_order_unique(struct value list, const void *items, size_t item_size,
                            int (*compare)(const void *left, const void *right), const char *what,
                            struct error *error);

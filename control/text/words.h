/*
 * A choice among words, and "did you mean" for a word that is not among them. Any thread. A struct
 * words borrows its table.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/base/units.h"

/* An array of strings, or of structs that each begin with one. */
struct words {
	const void *table;
	size_t count, stride;
};

#define WORDS_OF(table, count) ((struct words){(table), (count), sizeof((table)[0])})
#define WORDS(array) WORDS_OF(array, RTE_DIM(array))

const char *words_at(struct words words, size_t index);

/* Ignores letter case. */
bool words_find(struct words words, const char *text, size_t *index);

/* The word that `text` is most likely a slip for, or NULL if none is near. */
const char *words_nearest(struct words words, const char *text);

/*
 * Where unknown words are passed over, only one that can hardly be a word of its own is refused:
 * `unknown column "x"; did you mean "y"?`. Returns false if it is one slip from any of `words`.
 */
bool words_pass_over(struct words words, const char *what, const char *text, struct error *error);

/* Appends "a, b or c" to the message. Of many words, it gives the first and a count of the rest. */
void words_append(struct words words, struct error *error);

/* Writes `unknown "x"; did you mean "y"?`, or lists the choices if none is near. Yields false. */
bool words_refuse(struct words words, const char *text, struct error *error);

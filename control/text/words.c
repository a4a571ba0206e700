#include "control/text/words.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "control/text/quote.h"

#define LONGEST_COMPARED 64
#define MOST_LISTED 24
/* A list stops once the message is this long, which leaves room for the place before it. */
#define LONGEST_MESSAGE 480

const char *words_at(struct words words, size_t index)
{
	return *(const char *const *)((const char *)words.table + index * words.stride);
}

bool words_find(struct words words, const char *text, size_t *index)
{
	for (size_t i = 0; i < words.count; i++) {
		const char *word = words_at(words, i);

		/* Most words differ at once, in more than the bit that tells letter case. */
		if ((*word | 0x20) == (*text | 0x20) && strcasecmp(word, text) == 0) {
			*index = i;
			return true;
		}
	}
	return false;
}

static bool same(char left, char right)
{
	return tolower((uint8_t)left) == tolower((uint8_t)right);
}

/* The fewest insertions, deletions, replacements and swaps of neighbours between two words. */
static size_t edit_distance(const char *left, size_t rows, const char *right, size_t columns)
{
	uint8_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];

	for (size_t j = 0; j <= columns; j++)
		cost[0][j] = (uint8_t)j;
	for (size_t i = 1; i <= rows; i++) {
		cost[i][0] = (uint8_t)i;
		for (size_t j = 1; j <= columns; j++) {
			int gap = 1 + RTE_MIN(cost[i - 1][j], cost[i][j - 1]);
			int best =
				RTE_MIN(gap, cost[i - 1][j - 1] + !same(left[i - 1], right[j - 1]));

			if (i > 1 && j > 1 && same(left[i - 1], right[j - 2]) &&
			    same(left[i - 2], right[j - 1]))
				best = RTE_MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = (uint8_t)best;
		}
	}
	return cost[rows][columns];
}

/* How far `text` is from `word`, or SIZE_MAX if it is too far to be a slip. */
static size_t slip(const char *text, const char *word)
{
	size_t typed = strnlen(text, LONGEST_COMPARED + 1);
	size_t meant = strnlen(word, LONGEST_COMPARED + 1);
	size_t shorter = RTE_MIN(typed, meant);
	size_t longer = RTE_MAX(typed, meant);

	if (longer > LONGEST_COMPARED)
		return SIZE_MAX;
	size_t distance = edit_distance(text, typed, word, meant);
	bool begins_alike = shorter >= 3 && strncasecmp(text, word, shorter) == 0;

	return begins_alike || (distance <= (longer + 2) / 3 && distance < longer) ? distance
	                                                                           : SIZE_MAX;
}

const char *words_nearest(struct words words, const char *text)
{
	const char *nearest = NULL;
	size_t least = SIZE_MAX;

	for (size_t i = 0; i < words.count; i++) {
		size_t distance = slip(text, words_at(words, i));

		if (distance < least) {
			least = distance;
			nearest = words_at(words, i);
		}
	}
	return nearest;
}

/* A short word with one letter replaced is often another word, as "site" is beside "size". */
static bool is_plain_slip(const char *text, const char *word)
{
	size_t replaced = 0;

	if (strlen(word) < 4 || slip(text, word) != 1)
		return false;
	for (size_t i = 0; text[i] && word[i]; i++)
		replaced += !same(text[i], word[i]);
	return strlen(text) != strlen(word) || replaced > 1 || strlen(word) > 5;
}

bool words_pass_over(struct words words, const char *what, const char *text, struct error *error)
{
	for (size_t i = 0; i < words.count; i++)
		if (is_plain_slip(text, words_at(words, i)))
			return fail(error, "unknown %s %s; did you mean %s? If not, rename it",
			            what, QUOTE(text), QUOTE(words_at(words, i)));
	return true;
}

void words_append(struct words words, struct error *error)
{
	for (size_t i = 0; i < words.count; i++) {
		size_t used = strlen(error->text);
		size_t room = sizeof(error->text) - used;
		const char *joint = i + 1 < words.count ? ", " : " or ";

		if (i > 0 && (i == MOST_LISTED || used > LONGEST_MESSAGE)) {
			snprintf(error->text + used, room, " or %zu more", words.count - i);
			return;
		}
		snprintf(error->text + used, room, "%s%s", i > 0 ? joint : "",
		         QUOTE_PATH(words_at(words, i)));
	}
}

bool words_refuse(struct words words, const char *text, struct error *error)
{
	const char *nearest = words_nearest(words, text);

	if (nearest)
		return fail(error, "unknown %s; did you mean %s?", QUOTE(text), QUOTE(nearest));
	error_format(error, "unknown %s; %s", QUOTE(text),
	             words.count > 0 ? "expected " : "there are none to choose from");
	words_append(words, error);
	return false;
}

#include "lookup/pattern.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "lookup/base/memory.h"
#include "lookup/uri.h"

/* How many patterns one may be unfolded into, counting those on the way. */
#define MOST_UNFOLDINGS 256

/* Each skip_* returns what follows the item at `at`, or NULL if it is not understood. */
static const char *skip_escape(const char *at)
{
	return at[1] && (ispunct((unsigned char)at[1]) || strchr("dDwWsSbBAzZ", at[1])) ? at + 2
	                                                                                : NULL;
}

static const char *skip_class(const char *at)
{
	at += at[1] == '^' ? 2 : 1;
	/* The first member may be ] itself. */
	for (bool is_first = true; at && (is_first || *at != ']'); is_first = false) {
		if (!*at || *at == '[')
			return NULL;
		at = *at == '\\' ? skip_escape(at) : at + 1;
	}
	return at ? at + 1 : NULL;
}

static const char *skip_repeat(const char *at)
{
	const char *end = at + 1 + strspn(at + 1, "0123456789,");

	return isdigit((unsigned char)at[1]) && *end == '}' ? end + 1 : NULL;
}

/* Flags, comments and verbs can change the meaning of everything else. */
static const char *skip_opening(const char *at)
{
	if (strncmp(at, "(?:", 3) == 0)
		return at + 3;
	return at[1] == '?' || at[1] == '*' ? NULL : at + 1;
}

static const char *skip_token(const char *at)
{
	switch (*at) {
	case '\0':
		return NULL;
	case '\\':
		return skip_escape(at);
	case '[':
		return skip_class(at);
	case '{':
		return skip_repeat(at);
	case '(':
		return skip_opening(at);
	default:
		return at + 1;
	}
}

/* An item is a token, or a whole group. */
static const char *skip_item(const char *at)
{
	int depth = 0;

	do {
		depth += (*at == '(') - (*at == ')');
		at = skip_token(at);
	} while (at && depth > 0);
	return at;
}

static bool is_repeat(const char *at)
{
	return *at && strchr("*+?{", *at);
}

/* What an item that is not repeated adds to an outline. */
static char outline_of(const char *item)
{
	bool is_escaped = item[0] == '\\';
	char plain = item[is_escaped];

	if (is_escaped ? plain == 'z' || plain == 'Z' : plain == '$')
		return OUTLINE_END;
	if (is_escaped ? isalpha((unsigned char)plain) : plain == '.')
		return OUTLINE_GAP;
	return plain == '/' || uri_is_unreserved((uint8_t)plain) ? plain : (char)OUTLINE_GAP;
}

/* Patterns still to be read, each a part of the original with some of its groups spelt out. */
struct unfolding {
	char *pending[MOST_UNFOLDINGS];
	size_t count;
};

/* Queues the pattern once for each alternative in [from, to), put in place of [start, end). */
static bool unfold(struct unfolding *unfolding, const char *pattern, const char *start,
                   const char *from, const char *to, const char *end)
{
	for (const char *at = from; at; at = skip_item(at)) {
		if (at < to && *at != '|')
			continue;
		if (unfolding->count == MOST_UNFOLDINGS)
			return false;
		unfolding->pending[unfolding->count++] = heap_format(
			"%.*s%.*s%s", (int)(start - pattern), pattern, (int)(at - from), from, end);
		if (at >= to)
			return true;
		from = at + 1;
	}
	return false;
}

/* The pattern has no | outside groups. */
static bool read_branch(struct unfolding *unfolding, const char *pattern, outline_visitor *visit,
                        void *context)
{
	char *outline = heap_text(pattern);
	char *end = outline;

	for (const char *at = pattern, *next; *at; at = next) {
		next = skip_item(at);
		if (!next || (*at == '(' && !is_repeat(next))) {
			free(outline);
			return next &&
			       unfold(unfolding, pattern, at, skip_opening(at), next - 1, next);
		}
		*end++ = is_repeat(next) ? (char)OUTLINE_GAP : outline_of(at);
	}
	*end = '\0';

	bool goes_on = visit(context, outline);

	free(outline);
	return goes_on;
}

bool pattern_outline(const char *pattern, outline_visitor *visit, void *context)
{
	struct unfolding unfolding = {.count = 0};
	const char *end = pattern + strlen(pattern);
	bool understood = unfold(&unfolding, pattern, pattern, pattern, end, end);

	for (size_t i = 0; i < unfolding.count; i++) {
		understood =
			understood && read_branch(&unfolding, unfolding.pending[i], visit, context);
		free(unfolding.pending[i]);
	}
	return understood;
}

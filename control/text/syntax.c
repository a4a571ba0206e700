#include "control/text/syntax.h"

#include <ctype.h>
#include <string.h>

#define KEY_VALUE "write \"key: value\", with a space after the colon"
#define QUOTE_IT "put a value that holds [ ] { } or a comma in quotes"

/* By a part of libyaml's own wording. */
static const struct hint {
	const char *problem, *advice;
	bool at_start; /* The fault is where the construct began, rather than where parsing ended.
	                */
} hints[] = {
	{"mapping values are not allowed",
         "check the indentation and the line above, and put a value that holds \": \" in quotes",
         false},
	{"could not find expected ':'", KEY_VALUE, true},
	{"expected ',' or '}'", "close the {, put commas between its keys, and " QUOTE_IT, false},
	{"expected ',' or ']'", "close the [, put commas between its items, and " QUOTE_IT, false},
	{"expected key", "indent the keys of one section alike, and " QUOTE_IT, false},
	{"expected '-' indicator", "indent the items of one list alike, each after \"- \"", false},
	{"sequence entries are not allowed", "start each \"- \" item on a line of its own", false},
	{"unexpected end of stream", "close the quote that opens here", true},
	{"unexpected document indicator", "close the quote that opens here", true},
	{"unknown escape", "write \\\\ for a backslash, or use 'single quotes'", false},
	{"unexpected ':'", "put the value in quotes, or a space after a key's colon", false},
	{"cannot start any token", "put a value that starts with @, ` or % in quotes", false},
	{"alphabetic or numeric", "put a value that starts with * or & in quotes", false},
	{"expected node content", "look for an unclosed bracket or a stray comma, and " QUOTE_IT,
         false},
	{"<document start>", "indent the outermost keys alike", false},
};

static const char *start_of_line(const struct text *text, size_t line)
{
	const char *at = text->bytes;

	for (; line > 1 && *at; line--) {
		at = strchrnul(at, '\n');
		at += *at == '\n';
	}
	return at;
}

static bool line_has(const char *line, const char *part)
{
	return memmem(line, strcspn(line, "\n"), part, strlen(part)) != NULL;
}

/* What is wrong with the white space of a line that failed at `column`, or NULL. */
static const char *explain_spacing(const char *line, size_t column)
{
	if (line[strspn(line, " ")] == '\t')
		return "a tab indents this line; YAML is indented with spaces";
	if (column < strcspn(line, "\n") && line[column] == '\t')
		return "YAML allows no tab here; use a space";
	if (line_has(line, "\u00a0"))
		return "this line has a no-break space (U+00A0); use a plain space";
	if (strncmp(line, "```", 3) == 0)
		return "this is a Markdown fence; remove the lines with ```";
	return NULL;
}

/*
 * A line such as "workers:4" is one word to YAML, which runs on until the next key. Returns the
 * last line above `line` that is not blank, if it is such a line, or else 0.
 */
static unsigned find_run_on(const struct text *text, unsigned line)
{
	for (const char *at = start_of_line(text, line); line-- > 1;) {
		const char *end = at - 1;
		const char *before = memrchr(text->bytes, '\n', (size_t)(end - text->bytes));

		at = before ? before + 1 : text->bytes;
		if (at + strspn(at, " ") != end)
			return line_has(at, ": ") || line_has(at, ":\t") || end[-1] == ':' ||
			                       !isalpha((uint8_t)at[strspn(at, " -")])
			               ? 0
			               : line;
	}
	return 0;
}

static unsigned explain_character(const yaml_parser_t *parser, const struct text *text,
                                  struct error *error)
{
	error_format(error, "YAML does not allow the character U+%04X; remove it",
	             (unsigned)parser->problem_value);
	return text_line_at(text, parser->problem_offset);
}

unsigned syntax_explain(const yaml_parser_t *parser, const struct text *text, struct error *error)
{
	if (parser->error == YAML_READER_ERROR)
		return explain_character(parser, text, error);
	const char *problem = parser->problem ? parser->problem : "out of memory";
	unsigned last = text_line_at(text, text->size > 0 ? text->size - 1 : 0);
	unsigned line = RTE_MIN((unsigned)parser->problem_mark.line + 1, last);
	unsigned began = RTE_MIN((unsigned)parser->context_mark.line + 1, last);
	unsigned run_on = strstr(problem, "mapping values") ? find_run_on(text, line) : 0;
	const char *spacing = explain_spacing(start_of_line(text, run_on ? run_on : line),
	                                      parser->problem_mark.column);
	const struct hint *hint = hints;

	if (spacing || run_on) {
		error_format(error, "%s", spacing ? spacing : KEY_VALUE);
		return run_on ? run_on : line;
	}
	while (hint < hints + RTE_DIM(hints) && !strstr(problem, hint->problem))
		hint++;
	if (hint == hints + RTE_DIM(hints)) {
		error_format(error, "not valid YAML: %s", problem);
		return line;
	}
	if (hint->at_start)
		line = began;
	if (parser->context && strstr(parser->context, "flow") && began != line)
		error_format(error, "not valid YAML: %s for the bracket on line %u; %s", problem,
		             began, hint->advice);
	else
		error_format(error, "not valid YAML: %s; %s", problem, hint->advice);
	return line;
}

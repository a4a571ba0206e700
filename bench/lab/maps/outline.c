#include "bench/lab/maps/outline.h"

#include <ctype.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/words.h"

enum part {
	PART_NODE,
	PART_EDGE,
	PART_ATTRIBUTE
};

static bool count_part(struct outline *outline, enum part part, unsigned line, struct error *error)
{
	if (part == PART_NODE && outline->node_count == MAP_MAX_ROUTERS)
		return fail(error, "a map has at most %s routers", COUNT_TEXT(MAP_MAX_ROUTERS));
	if (part == PART_EDGE && outline->edge_count == MAP_MAX_LINKS)
		return fail(error, "a map has at most %s links", COUNT_TEXT(MAP_MAX_LINKS));
	if (part == PART_NODE)
		outline->node_lines[outline->node_count++] = line;
	else if (part == PART_EDGE)
		outline->edge_lines[outline->edge_count++] = line;
	else if (++outline->attribute_count > OUTLINE_MAX_ATTRIBUTES)
		return fail(error, "a map has at most %d attributes", OUTLINE_MAX_ATTRIBUTES);
	return (outline->node_count + outline->edge_count) * outline->attribute_count <=
	               OUTLINE_MAX_VALUES ||
	       fail(error, "attributes times nodes and edges may be at most %s",
	            COUNT_TEXT(OUTLINE_MAX_VALUES));
}

/* Moves to `end`, which is in the same text, and counts the lines on the way. */
static const char *move_to(const char *at, const char *end, unsigned *line)
{
	for (; at < end; at++)
		*line += *at == '\n';
	return end;
}

static bool begins(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static bool is_word(const char *text, size_t size, const char *word)
{
	return size == strlen(word) && begins(text, word);
}

/* igraph passes over a part that it does not know, so a slip would cost the map a link. */
static bool check_part(const char *what, const char *text, size_t size, struct error *error)
{
	static const char *const parts[] = {"graph", "node", "edge"};
	char word[16];
	size_t index;

	snprintf(word, sizeof(word), "%.*s", (int)RTE_MIN(size, sizeof(word)), text);
	if (!words_find(WORDS(parts), word, &index))
		return words_pass_over(WORDS(parts), what, word, error);
	return strcmp(word, parts[index]) == 0 ||
	       fail(error, "unknown %s %s; did you mean %s? Letter case counts in this format",
	            what, QUOTE(word), QUOTE(parts[index]));
}

/* The last byte of the markup that begins at `at`, or NULL. */
static const char *markup_end(const char *at)
{
	if (begins(at, "<!--"))
		return strstr(at, "-->");
	if (begins(at, "<![CDATA["))
		return strstr(at, "]]>");
	return at;
}

/* igraph takes two nodes with one id for the same node. `tag` is after the <. */
static bool note_id(json_t *lines, const char *tag, unsigned line, struct error *error)
{
	const char *end = tag + strcspn(tag, "<>");

	for (const char *at = tag; at + strlen(" id=''") <= end; at++) {
		if (!isspace((unsigned char)*at) ||
		    !(begins(at + 1, "id=\"") || begins(at + 1, "id='")))
			continue;
		const char *id = at + strlen(" id='");
		const char *quote = memchr(id, id[-1], end - id);

		if (!quote)
			break;
		const json_t *earlier = json_object_getn(lines, id, quote - id);

		if (earlier)
			return fail(error, "the node on line %lld has this id too",
			            json_integer_value(earlier));
		json_object_setn_new_nocheck(lines, id, quote - id, json_integer(line));
		break;
	}
	return true;
}

/* `name` is after the <, and has `size` bytes. */
static bool check_tag(struct outline *outline, const char *name, size_t size, struct error *error)
{
	size_t length = 0;

	if (name[0] == '!')
		return true;
	for (char quote = 0; name[length] && (quote || name[length] != '>'); length++) {
		if (length == OUTLINE_MAX_TOKEN)
			return fail(error, "a tag has at most %s", BYTES_TEXT(OUTLINE_MAX_TOKEN));
		if (name[length] == quote)
			quote = 0;
		else if (!quote && (name[length] == '"' || name[length] == '\''))
			quote = name[length];
		if (name[length] == '<')
			return true; /* The parser refuses this. */
	}
	if (!is_word(name, size, "default") || name[length - 1] == '/')
		return true;
	const char *end = strstr(name + length, "</default");

	if (!end)
		return fail(error, "<default> is not closed");
	outline->default_bytes += end - (name + length);
	return outline->default_bytes <= OUTLINE_MAX_DEFAULTS ||
	       fail(error, "defaults have at most %s in all", BYTES_TEXT(OUTLINE_MAX_DEFAULTS));
}

static bool scan_graphml(struct outline *outline, json_t *ids, const char *text, unsigned *line,
                         struct error *error)
{
	static const char *const tags[] = {"node", "edge", "key"};
	const char *entity = strstr(text, "<!ENTITY");
	const char *at = text;
	unsigned data_depth = 0; /* Inside <data>, any element may stand. */
	bool is_closed = false;

	*line = 1;
	if (entity) {
		move_to(text, entity, line);
		return fail(error, "a map may not declare XML entities");
	}
	for (const char *open; (open = strchr(at, '<'));) {
		const char *name = move_to(at, open, line) + 1;
		size_t size = strcspn(name, " \t\n/<>");
		const char *end = markup_end(open);

		if (!end)
			return fail(error, "a comment or CDATA section is not closed");
		if (!check_tag(outline, name, size, error) ||
		    (isalpha((unsigned char)*name) && data_depth == 0 &&
		     !check_part("element", name, size, error)))
			return false;
		for (enum part part = 0; part < RTE_DIM(tags); part++)
			if (is_word(name, size, tags[part]) &&
			    !count_part(outline, part, *line, error))
				return false;
		if (is_word(name, size, "node") && !note_id(ids, name, *line, error))
			return false;
		if (is_word(name, size, "data"))
			data_depth += name[strcspn(name, "<>") - 1] != '/';
		else if (begins(name, "/data>") && data_depth > 0)
			data_depth--;
		is_closed |= begins(name, "/graphml");
		at = move_to(open, end + 1, line);
	}
	if (!is_closed)
		return fail(error, "the file ends without </graphml>");
	*line = 0;
	return outline->node_count > 0 || fail(error, "the map has no routers");
}

bool outline_graphml(struct outline *outline, const char *text, unsigned *line, struct error *error)
{
	json_t *ids = json_object();
	bool valid = scan_graphml(outline, ids, text, line, error);

	json_decref(ids);
	return valid;
}

struct gml_scan {
	struct outline *outline;
	json_t *attributes; /* Their names. */
	const char *key;    /* The last word, which names a list that opens. */
	size_t key_size;
	unsigned depth;
};

static bool open_list(struct gml_scan *scan, unsigned line, struct error *error)
{
	if (++scan->depth > OUTLINE_MAX_DEPTH)
		return fail(error, "lists are nested more than %d deep", OUTLINE_MAX_DEPTH);
	if (scan->depth == 2 && is_word(scan->key, scan->key_size, "node"))
		return count_part(scan->outline, PART_NODE, line, error);
	if (scan->depth == 2 && is_word(scan->key, scan->key_size, "edge"))
		return count_part(scan->outline, PART_EDGE, line, error);
	return scan->depth > 2 || check_part("list", scan->key, scan->key_size, error);
}

static bool note_key(struct gml_scan *scan, unsigned line, struct error *error)
{
	if (scan->depth > 2 || isdigit((unsigned char)scan->key[0]) ||
	    json_object_getn(scan->attributes, scan->key, scan->key_size))
		return true;
	json_object_setn_new_nocheck(scan->attributes, scan->key, scan->key_size, json_null());
	return count_part(scan->outline, PART_ATTRIBUTE, line, error);
}

static bool is_in_word(char byte)
{
	return isalnum((unsigned char)byte) || byte == '_';
}

/* The last byte of the string, comment or word at `at`, or NULL if a string is not closed. */
static const char *token_end(const char *at)
{
	if (*at == '"')
		return strchr(at + 1, '"');
	if (*at == '#')
		return strchrnul(at, '\n') - 1;
	while (is_in_word(at[0]) && is_in_word(at[1]))
		at++;
	return at;
}

static bool scan_gml(struct gml_scan *scan, const char *at, unsigned *line, struct error *error)
{
	unsigned last_line = *line = 1;

	while (*at) {
		const char *end = token_end(at);

		if (!end)
			return fail(error, "a quote is not closed");
		if ((size_t)(end - at) >= OUTLINE_MAX_TOKEN)
			return fail(error, "a word, string or comment has at most %s",
			            BYTES_TEXT(OUTLINE_MAX_TOKEN));
		if (*at == '[' && !open_list(scan, *line, error))
			return false;
		if (*at == ']' && scan->depth-- == 0)
			return fail(error, "this ] closes nothing");
		if (is_in_word(*at)) {
			scan->key = at;
			scan->key_size = end + 1 - at;
			if (!note_key(scan, *line, error))
				return false;
		}
		if (*at != '\n')
			last_line = *line;
		at = move_to(at, end + 1, line);
	}
	*line = last_line;
	if (scan->depth > 0)
		return fail(error, "the file ends without a closing ]");
	*line = 0;
	return scan->outline->node_count > 0 || fail(error, "the map has no routers");
}

bool outline_gml(struct outline *outline, const char *text, unsigned *line, struct error *error)
{
	struct gml_scan scan = {.outline = outline, .attributes = json_object(), .key = text};
	bool valid = scan_gml(&scan, text, line, error);

	json_decref(scan.attributes);
	return valid;
}

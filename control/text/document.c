#include "control/text/document.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/syntax.h"
#include "control/text/words.h"
#include "lookup/base/memory.h"

/* What a node amounts to once its aliases are written out. Nothing is ever really expanded. */
struct extent {
	size_t weight;   /* A byte for each node and for each byte of text. */
	unsigned height; /* Levels of lists and maps. */
};

struct anchor {
	char *name;
	uint32_t node;
	bool closed;
	struct extent extent;
};

/* A list or map that has begun and not ended. */
struct level {
	uint32_t node;
	struct anchor *anchor;
	struct extent extent;
};

struct builder {
	struct document *document;
	size_t node_count, node_room;
	size_t string_size, string_room;
	struct level levels[DOCUMENT_MAX_DEPTH];
	unsigned depth;
	void *anchors; /* A tsearch tree. */
	size_t anchor_count;
	size_t weight, most_weight;
	unsigned line;
};

static void *make_room(void *array, size_t *room, size_t needed, size_t item_size)
{
	if (needed <= *room)
		return array;
	*room = needed + needed / 2 + 64;
	return heap_resize(array, *room * item_size);
}

static uint32_t add_node(struct builder *builder, enum document_kind kind, uint32_t link)
{
	struct document *document = builder->document;

	document->nodes = make_room(document->nodes, &builder->node_room, builder->node_count + 1,
	                            sizeof(*document->nodes));
	document->nodes[builder->node_count] =
		(struct document_node){.kind = kind, .line = builder->line, .text = link};
	return (uint32_t)builder->node_count++;
}

static uint32_t add_string(struct builder *builder, const char *text, size_t length)
{
	struct document *document = builder->document;
	size_t start = builder->string_size;

	builder->string_size += length + 1;
	document->strings =
		make_room(document->strings, &builder->string_room, builder->string_size, 1);
	memcpy(document->strings + start, text, length + 1);
	return (uint32_t)start;
}

static int compare_anchors(const void *left, const void *right)
{
	return strcmp(((const struct anchor *)left)->name, ((const struct anchor *)right)->name);
}

static void free_anchor(void *anchor)
{
	free(((struct anchor *)anchor)->name);
	free(anchor);
}

static struct anchor *find_anchor(const struct builder *builder, const yaml_char_t *name)
{
	struct anchor key = {.name = (char *)name};
	struct anchor **found = tfind(&key, &builder->anchors, compare_anchors);

	return found ? *found : NULL;
}

/* An anchor that is defined again means the later node from there on. */
static struct level open_node(struct builder *builder, uint32_t node, yaml_char_t *name)
{
	struct anchor *anchor = name ? find_anchor(builder, name) : NULL;

	if (name && !anchor) {
		anchor = heap_zeroed(sizeof(*anchor));
		anchor->name = heap_text((const char *)name);
		if (!tsearch(anchor, &builder->anchors, compare_anchors))
			abort();
		builder->anchor_count++;
	}
	if (anchor)
		*anchor = (struct anchor){.name = anchor->name, .node = node};
	return (struct level){.node = node, .anchor = anchor, .extent.weight = 1};
}

static void close_node(struct builder *builder, const struct level *level)
{
	if (level->anchor && level->anchor->node == level->node) {
		level->anchor->closed = true;
		level->anchor->extent = level->extent;
	}
	if (builder->depth == 0)
		return;
	struct extent *parent = &builder->levels[builder->depth - 1].extent;

	parent->weight += level->extent.weight;
	parent->height = RTE_MAX(parent->height, level->extent.height + 1);
}

/* YAML's own tags, such as !!str, change nothing: the key says what its value must be. */
static bool check_tag(const yaml_char_t *tag, struct error *error)
{
	static const char *const standard[] = {YAML_NULL_TAG, YAML_BOOL_TAG,  YAML_STR_TAG,
	                                       YAML_INT_TAG,  YAML_FLOAT_TAG, YAML_SEQ_TAG,
	                                       YAML_MAP_TAG};
	size_t index;

	return !tag || words_find(WORDS(standard), (const char *)tag, &index) ||
	       fail(error, "the tag %s is not supported; put a value that starts with ! in quotes",
	            QUOTE((const char *)tag));
}

static enum document_kind scalar_kind(const yaml_event_t *event)
{
	static const char *const nulls[] = {"", "~", "null"};
	const char *text = (const char *)event->data.scalar.value;
	const char *tag = (const char *)event->data.scalar.tag;
	size_t index;

	if (tag)
		return strcmp(tag, YAML_NULL_TAG) == 0 ? DOCUMENT_NULL : DOCUMENT_SCALAR;
	if (event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE)
		return DOCUMENT_SCALAR;
	if (words_find(WORDS(nulls), text, &index))
		return DOCUMENT_NULL;
	return strcmp(text, "<<") == 0 ? DOCUMENT_MERGE : DOCUMENT_SCALAR;
}

static bool on_scalar(struct builder *builder, const yaml_event_t *event, struct error *error)
{
	const char *text = (const char *)event->data.scalar.value;
	size_t length = event->data.scalar.length;

	if (length > DOCUMENT_MAX_SCALAR)
		return fail(error, "a value is longer than the limit of %s",
		            BYTES_TEXT(DOCUMENT_MAX_SCALAR));
	if (strlen(text) != length)
		return fail(error, "a value may not hold a NUL character");
	uint32_t node = add_node(builder, scalar_kind(event), add_string(builder, text, length));
	struct level level = open_node(builder, node, event->data.scalar.anchor);

	level.extent.weight += length;
	builder->weight += level.extent.weight;
	close_node(builder, &level);
	return check_tag(event->data.scalar.tag, error);
}

static bool check_depth(unsigned depth, struct error *error)
{
	return depth <= DOCUMENT_MAX_DEPTH ||
	       fail(error, "lists and sections nest deeper than the limit of %d",
	            DOCUMENT_MAX_DEPTH);
}

static bool on_alias(struct builder *builder, yaml_char_t *name, struct error *error)
{
	const struct anchor *anchor = find_anchor(builder, name);

	if (!anchor)
		return fail(
			error,
			"the alias %s has no anchor (&) above it; put a value that starts with * "
			"in quotes",
			QUOTE((const char *)name));
	if (!anchor->closed)
		return fail(error, "the alias %s is inside its own anchor", QUOTE(anchor->name));
	builder->weight += anchor->extent.weight;
	if (builder->weight > builder->most_weight)
		return fail(error,
		            "aliases expand the file past the limit of %d times its size plus %s",
		            DOCUMENT_GROWTH, BYTES_TEXT(DOCUMENT_ALLOWANCE));
	close_node(builder, &(struct level){.node = add_node(builder, DOCUMENT_ALIAS, anchor->node),
	                                    .extent = anchor->extent});
	return check_depth(builder->depth + anchor->extent.height, error);
}

static bool on_start(struct builder *builder, enum document_kind kind, yaml_char_t *anchor,
                     const yaml_char_t *tag, struct error *error)
{
	if (!check_depth(builder->depth + 1, error))
		return false;
	struct level *level = &builder->levels[builder->depth++];

	*level = open_node(builder, add_node(builder, kind, 0), anchor);
	level->extent.height = 1;
	builder->weight++;
	return check_tag(tag, error);
}

static void on_end(struct builder *builder)
{
	const struct level *level = &builder->levels[--builder->depth];

	builder->document->nodes[level->node].end = (uint32_t)builder->node_count;
	close_node(builder, level);
}

/* A "---" with nothing after it is no document. */
static bool is_blank_document(const struct builder *builder, const yaml_event_t *event)
{
	return builder->depth == 0 && event->type == YAML_SCALAR_EVENT &&
	       event->data.scalar.length == 0 && scalar_kind(event) == DOCUMENT_NULL;
}

static bool on_node(struct builder *builder, const yaml_event_t *event, struct error *error)
{
	if (is_blank_document(builder, event))
		return true;
	if (builder->depth == 0 && builder->node_count > 0)
		return fail(error, "a second document begins here; remove the \"---\" above it");
	if (builder->node_count == DOCUMENT_MAX_NODES)
		return fail(error, "the file has more than the limit of %s keys and values",
		            COUNT_TEXT(DOCUMENT_MAX_NODES));
	if (event->type == YAML_SCALAR_EVENT)
		return on_scalar(builder, event, error);
	if (event->type == YAML_ALIAS_EVENT)
		return on_alias(builder, event->data.alias.anchor, error);
	if (event->type == YAML_SEQUENCE_START_EVENT)
		return on_start(builder, DOCUMENT_LIST, event->data.sequence_start.anchor,
		                event->data.sequence_start.tag, error);
	return on_start(builder, DOCUMENT_MAP, event->data.mapping_start.anchor,
	                event->data.mapping_start.tag, error);
}

static bool on_event(struct builder *builder, const yaml_event_t *event, struct error *error)
{
	builder->line = (unsigned)event->start_mark.line + 1;
	switch (event->type) {
	case YAML_SCALAR_EVENT:
	case YAML_ALIAS_EVENT:
	case YAML_SEQUENCE_START_EVENT:
	case YAML_MAPPING_START_EVENT:
		return on_node(builder, event, error) &&
		       (builder->anchor_count <= DOCUMENT_MAX_ANCHORS ||
		        fail(error, "the file has more than the limit of %s anchors",
		             COUNT_TEXT(DOCUMENT_MAX_ANCHORS)));
	case YAML_SEQUENCE_END_EVENT:
	case YAML_MAPPING_END_EVENT:
		on_end(builder);
		return true;
	default:
		return true;
	}
}

static bool parse(struct builder *builder, const struct text *text, struct error *error)
{
	yaml_parser_t parser;
	bool valid = true;

	if (!yaml_parser_initialize(&parser))
		return fail(error, "out of memory");
	yaml_parser_set_encoding(&parser, YAML_UTF8_ENCODING);
	yaml_parser_set_input_string(&parser, (const unsigned char *)text->bytes, text->size);
	for (bool ended = false; valid && !ended;) {
		yaml_event_t event;

		if (!yaml_parser_parse(&parser, &event)) {
			builder->line = syntax_explain(&parser, text, error);
			valid = false;
			break;
		}
		ended = event.type == YAML_STREAM_END_EVENT;
		valid = on_event(builder, &event, error);
		yaml_event_delete(&event);
	}
	yaml_parser_delete(&parser);
	return valid;
}

/* libyaml takes quadratic time over these before it reports anything, and they have no use here. */
static bool check_directives(struct builder *builder, const struct text *text, struct error *error)
{
	for (const char *at = text->bytes; (at = strstr(at, "%TAG")); at++) {
		/* YAML's other line breaks end in a byte that is not ASCII. */
		if (at > text->bytes && at[-1] != '\n' && (uint8_t)at[-1] < 0x80)
			continue;
		builder->line = text_line_at(text, (size_t)(at - text->bytes));
		return fail(error, "%%TAG directives are not supported; remove this line");
	}
	return true;
}

/* libyaml refuses a tab even on a line that is blank or only a comment. */
static void untab_blank_lines(struct text *text)
{
	for (char *tab = text->bytes; (tab = strchr(tab, '\t'));) {
		char *after = tab + strspn(tab, " \t");
		const char *start = tab;

		while (start > text->bytes && start[-1] == ' ')
			start--;
		if ((start == text->bytes || start[-1] == '\n') && strchr("\n#", *after))
			memset(tab, ' ', (size_t)(after - tab));
		tab = after;
	}
}

bool document_load(struct document *document, const char *path, struct error *error)
{
	struct builder builder = {.document = document};
	struct text text;

	*document = (struct document){0};
	if (!text_read(&text, path, DOCUMENT_MAX_SIZE, error))
		return false;
	untab_blank_lines(&text);
	builder.most_weight = DOCUMENT_GROWTH * text.size + DOCUMENT_ALLOWANCE;
	bool valid = check_directives(&builder, &text, error) && parse(&builder, &text, error);

	text_free(&text);
	tdestroy(builder.anchors, free_anchor);
	if (!valid) {
		document_free(document);
		return text_blame(path, builder.line, error);
	}
	if (builder.node_count == 0) {
		builder.line = 1;
		add_node(&builder, DOCUMENT_NULL, add_string(&builder, "", 0));
	}
	document->path = heap_text(path);
	return true;
}

void document_free(struct document *document)
{
	free(document->path);
	free(document->nodes);
	free(document->strings);
	*document = (struct document){0};
}

#include <stdlib.h>

#include "control/daemon/calls.h"
#include "control/text/number.h"
#include "control/text/quote.h"

#define SHORTEST_S 0.001
#define LONGEST_S 1e9
#define PAGE_ROWS 1000
#define PAGE_BYTES (128 * KIB)

const char *call_text(const struct call *call, const char *key)
{
	return json_string_value(json_object_get(call->request, key));
}

const char *call_required(const struct call *call, const char *key, struct error *error)
{
	const char *text = call_text(call, key);

	if (!text || !*text)
		error_format(error, "%s: it is empty; give one", key);
	else if (text_has_control(text))
		error_format(error, "%s: %s holds a control character; remove it", key,
		             QUOTE(text));
	else
		return text;
	return NULL;
}

bool call_count(const struct call *call, const char *key, uint64_t least, uint64_t most,
                uint64_t *count, struct error *error)
{
	const char *text = call_text(call, key);

	return !text || number_parse_count(text, least, most, count, error) ||
	       fail_at(error, "--%s", key);
}

bool call_seconds(const struct call *call, const char *key, uint64_t *ns, struct error *error)
{
	const char *text = call_text(call, key);
	double seconds;

	if (!text)
		return true;
	if (!number_parse_real(text, SHORTEST_S, LONGEST_S, &seconds, error))
		return fail_at(error, "--%s, in seconds", key);
	*ns = (uint64_t)(seconds * NS_PER_SECOND);
	return true;
}

bool call_word(const struct call *call, const char *key, struct words words, size_t *index,
               struct error *error)
{
	const char *text = call_text(call, key);

	return !text || words_find(words, text, index) || words_refuse(words, text, error) ||
	       fail_at(error, "%s", key);
}

bool call_name(struct call *call, const char *key, struct name *name, struct error *error)
{
	const char *text = call_text(call, key);
	struct tlv_writer *writer = &call->names[call->name_count];

	if (!text)
		return true;
	/* A script's unset variable must not stand for every name. */
	if (!*text)
		return fail(error, "%s: it is empty; the prefix of every name is /", key);
	RTE_VERIFY(++call->name_count <= RTE_DIM(call->names));
	if (!uri_parse(text, writer, error))
		return fail_at(error, "%s: %s", key, QUOTE(text));
	*name = written_name(writer);
	return true;
}

static bool refuse_face(const struct faces *faces, const char *text, struct error *error)
{
	const char **names = heap_zeroed((faces->count + 1) * sizeof(*names));
	const struct face_record *record;
	size_t count = 0;

	TAILQ_FOREACH(record, &faces->all, order)
		if (record->name)
			names[count++] = record->name;

	const char *nearest = words_nearest(WORDS_OF(names, count), text);

	free(names);
	if (nearest)
		return fail(error, "there is no face %s; did you mean %s?", QUOTE(text),
		            QUOTE(nearest));
	return fail(error,
	            "there is no face %s; give a name or a number from `larder face list`, or make "
	            "one with `larder face add`",
	            QUOTE(text));
}

bool call_face(const struct call *call, const char *key, struct face_record **face,
               struct error *error)
{
	const struct faces *faces = &call->daemon->node->faces;
	const char *text = call_text(call, key);
	uint64_t id;

	if (!text)
		return true;
	*face = faces_named(faces, text);
	if (!*face && number_parse_count(text, FACE_FIRST_ORDINARY, UINT32_MAX, &id, error))
		*face = faces_get(faces, id);
	return *face || refuse_face(faces, text, error);
}

struct page page_start(void)
{
	return (struct page){.rows = json_array()};
}

void page_add(struct page *page, json_t *row, size_t bytes)
{
	json_array_append_new(page->rows, row);
	page->bytes += bytes;
}

bool page_is_full(const struct page *page, size_t times)
{
	return json_array_size(page->rows) >= times * PAGE_ROWS ||
	       page->bytes >= times * PAGE_BYTES;
}

bool page_send(struct page *page, struct call *call)
{
	call_succeed(call, json_pack("{s:o, s:o*}", "rows", page->rows, "next", page->next));
	return true;
}

json_t *json_count(uint64_t count)
{
	return count <= INT64_MAX ? json_integer((json_int_t)count) : json_real((double)count);
}

json_t *json_name(struct name name)
{
	char *text = uri_text(name);
	json_t *string = json_string(text);

	free(text);
	return string;
}

/* The `routes` section, which may have millions of items. */
#include <stdlib.h>

#include "control/config/sections.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

struct named_face {
	const char *name;
	const struct config_face *face;
};

struct draft {
	struct config_route route;
	struct named_face *faces; /* Sorted by name. */
	size_t face_count;
};

static int compare_names(const void *left, const void *right)
{
	return strcmp(((const struct named_face *)left)->name,
	              ((const struct named_face *)right)->name);
}

bool config_check_prefix(struct name prefix, struct error *error)
{
	static const uint8_t management[] = "\x08\x09localhost\x08\x03nfd";

	if (name_depth(prefix) > NAME_MAX_PREFIX_DEPTH)
		return fail(error, "a prefix has at most %d components", NAME_MAX_PREFIX_DEPTH);
	return !name_starts_with(prefix, (struct name){management, sizeof(management) - 1}) ||
	       fail(error, "/localhost/nfd is kept for the forwarder's own management");
}

bool config_read_prefix(struct value value, struct name *prefix, struct error *error)
{
	struct tlv_writer writer = {0};
	const char *text;

	if (!value_text(value, &text, error))
		return false;
	bool valid = uri_parse(text, &writer, error) &&
	             config_check_prefix(written_name(&writer), error);

	if (valid)
		*prefix = (struct name){
			memcpy(heap_zeroed(writer.size + TLV_SLACK), writer.bytes, writer.size),
			writer.size};
	tlv_writer_free(&writer);
	return valid || fail_at(error, "%s", QUOTE(text)) || value_blame(value, error);
}

static bool read_prefix(struct value value, void *object, struct error *error)
{
	return config_read_prefix(value, &((struct draft *)object)->route.prefix, error);
}

static bool read_face(struct value value, void *object, struct error *error)
{
	struct draft *draft = object;
	struct named_face key;

	if (!value_text(value, &key.name, error))
		return false;
	if (draft->face_count == 0)
		return value_fail(value, error, "unknown %s; add it to `faces`", QUOTE(key.name));
	const struct named_face *found =
		bsearch(&key, draft->faces, draft->face_count, sizeof(key), compare_names);

	if (!found)
		return words_refuse(WORDS_OF(draft->faces, draft->face_count), key.name, error) ||
		       value_blame(value, error);
	draft->route.face = found->face;
	return true;
}

static const struct field fields[] = {
	{"prefix", .read = read_prefix, .required = true},
	{"face", .read = read_face, .required = true},
	{"cost", AS_COUNT(struct draft, route.cost, 0, UINT64_MAX)},
};

static bool read_each(struct value list, struct config *config, struct draft *draft,
                      struct error *error)
{
	for (struct items items = value_items(list); items_next(&items);) {
		draft->route = (struct config_route){.line = value_line(items.item)};

		bool valid = FIELDS_READ(items.item, fields, draft, error);

		config->routes[config->route_count++] = draft->route;
		if (!valid)
			return false;
	}
	return true;
}

static int compare_routes(const void *left, const void *right)
{
	const struct config_route *first = left;
	const struct config_route *second = right;

	return name_compare(first->prefix, second->prefix)
	               ?: (first->face > second->face) - (first->face < second->face);
}

bool config_read_routes(struct value list, void *object, struct error *error)
{
	struct config *config = object;
	size_t size = sizeof(*config->routes);

	config->routes = list_allocate(list, size, config->sizes.routes, "limits.routes", error);
	if (!config->routes)
		return false;
	struct draft draft = {.faces = heap_zeroed(config->face_count * sizeof(*draft.faces)),
	                      .face_count = config->face_count};

	for (size_t i = 0; i < config->face_count; i++)
		draft.faces[i] = (struct named_face){config->faces[i].name, &config->faces[i]};
	qsort(draft.faces, draft.face_count, sizeof(*draft.faces), compare_names);
	bool valid = read_each(list, config, &draft, error);

	free(draft.faces);
	if (valid)
		config->route_order = list_order_unique(list, config->routes, size, compare_routes,
		                                        "prefix and face", error);
	return config->route_order != NULL;
}

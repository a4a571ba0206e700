#include "bench/lookup/names.h"

#include <stdlib.h>

#include "control/text/file.h"
#include "control/text/quote.h"
#include "dataplane/wire/build.h"
#include "lookup/name_table.h"
#include "lookup/uri.h"

#define LARGEST_FILE (2 * GIB)
#define BLANKS " \t"

void name_list_add(struct name_list *list, struct name name)
{
	if (list->count == list->room) {
		list->room = 2 * list->room + 64;
		list->ends = heap_resize(list->ends, list->room * sizeof(*list->ends));
	}
	tlv_write_bytes(&list->bytes, name.bytes, name.size);
	list->ends[list->count++] = list->bytes.size;
	list->longest = RTE_MAX(list->longest, name.size);
}

void name_list_free(struct name_list *list)
{
	tlv_writer_free(&list->bytes);
	free(list->ends);
}

/* `seen` refers to the list's names by their index plus one. */
static bool add_if_new(struct name_list *list, struct name_table *seen, struct name name,
                       uint64_t hash, struct error *error)
{
	struct name_probe probe = name_table_probe(seen, hash);

	for (uint32_t ref; list->count > 0 && (ref = name_probe_next(&probe));) {
		if (name_compare(name_list_at(list, ref - 1), name) == 0) {
			list->repeats++;
			return true;
		}
	}
	name_list_add(list, name);
	return name_table_insert(seen, hash, list->count) ||
	       fail(error, "too many names have this one's hash");
}

static bool read_name(const char *uri, struct tlv_writer *name, struct hashed_name *hashed,
                      struct error *error)
{
	static const struct hash_key key = {UINT64_C(0xa4093822299f31d0),
	                                    UINT64_C(0x082efa98ec4e6c89)};

	name->size = 0;
	if (strchr(uri, '\t'))
		return fail(error, "a line holds one name and no other column");
	if (text_has_control(uri) || text_has_invisible_edge(uri))
		return fail(error, "it has an invisible character; remove it, or write it with %%");
	if (!uri_parse(uri, name, error))
		return false;
	if (!name_hash(&key, written_name(name), hashed) || hashed->key_size == 0)
		return fail(error, "a name needs at least one component");
	if (hashed->key_size > NAMES_LONGEST)
		return fail(error, "a name here has at most %d bytes", NAMES_LONGEST);
	if (name_depth(hashed_name_key(hashed)) > NAME_MAX_PREFIX_DEPTH)
		return fail(error, "each name is also a route, so it has at most %d components",
		            NAME_MAX_PREFIX_DEPTH);
	if (hashed->parameters_digests > 0)
		return fail(error, "an Interest for it would need the parameters of that digest");
	/* What is left of a name with two digests would itself end in one. */
	if (!name_hash(&key, hashed_name_key(hashed), hashed) || hashed_name_has_digest(hashed))
		return fail(error, "a name ends with at most one implicit digest");
	return true;
}

static char *trim(char *line)
{
	char *end = line + strlen(line);

	while (end > line && strchr(BLANKS, end[-1]))
		*--end = '\0';
	return line + strspn(line, BLANKS);
}

static bool read_lines(struct name_list *list, struct name_table *seen, char *rest,
                       const char *path, struct error *error)
{
	struct tlv_writer name = {0};
	struct hashed_name hashed;
	bool good = true;

	for (unsigned line = 1; good && rest; line++) {
		const char *uri = trim(strsep(&rest, "\n"));

		if (!*uri || *uri == '#')
			continue;
		good = read_name(uri, &name, &hashed, error) &&
		       add_if_new(list, seen, hashed_name_key(&hashed), hashed.key_hash, error);
		if (!good) {
			error_prefix(error, "%s", QUOTE(uri));
			text_blame(path, line, error);
		}
	}
	tlv_writer_free(&name);
	return good;
}

bool name_list_read(struct name_list *list, const char *path, struct error *error)
{
	struct name_table seen;
	struct text text;

	if (!text_read(&text, path, LARGEST_FILE, error))
		return false;
	bool good = name_table_init(&seen, text_line_at(&text, text.size), (struct placement){0})
	                    ? read_lines(list, &seen, text.bytes, path, error)
	                    : fail(error, "%s: too little memory for its names", QUOTE_PATH(path));

	name_table_free(&seen);
	text_free(&text);
	if (!good || list->count > 0)
		return good;
	error_format(error, "it has no names; give one a line, as in /video/intro/seg=0");
	return text_blame(path, 0, error);
}

void names_init(struct names *names, const struct name_list *list, size_t count, uint64_t seed)
{
	*names = (struct names){.list = list, .count = count};
	if (list && count > 0) {
		for (size_t i = 0; i < count; i++)
			names->longest = RTE_MAX(names->longest, name_list_at(list, i).size);
		names->mean_size = list->ends[count - 1] / count + 1;
		return;
	}
	names->catalog = catalog_create(&(struct catalog_plan){.routes = count,
	                                                       .fewest_components = 4,
	                                                       .most_components = 8,
	                                                       .payload = NAMES_PAYLOAD,
	                                                       .seed = seed});

	const struct form *deepest =
		&names->catalog->interests.by_depth[names->catalog->depths - 1];
	struct packet packet;

	packet_parse(&(struct hash_key){0}, deepest->bytes, deepest->size, &packet);
	names->longest = names->mean_size = packet.name.size;
}

void names_free(struct names *names)
{
	catalog_free(names->catalog);
	tlv_writer_free(&names->name);
	tlv_writer_free(&names->packet);
}

static size_t take_packet(struct names *names, uint8_t *at)
{
	size_t size = names->packet.size;

	memcpy(at, names->packet.bytes, size);
	names->packet.size = 0;
	return size;
}

size_t names_put_interest(struct names *names, uint8_t at[NAMES_ROOM], size_t number)
{
	if (!names->list)
		return catalog_put_interest(names->catalog, at, number, 0);
	build_interest(&names->packet,
	               &(struct interest_plan){.name = name_list_at(names->list, number)});
	return take_packet(names, at);
}

size_t names_put_data(struct names *names, uint8_t at[NAMES_ROOM], size_t number)
{
	static const uint8_t payload[NAMES_PAYLOAD];

	if (!names->list)
		return catalog_put_data(names->catalog, at, number);
	build_data(&names->packet, &(struct data_plan){.name = name_list_at(names->list, number),
	                                               .content = payload,
	                                               .content_size = sizeof(payload)});
	return take_packet(names, at);
}

size_t names_put_routed(struct names *names, uint8_t at[NAMES_ROOM], size_t number,
                        size_t *prefix_size)
{
	/* No two of the catalog's routes share a first component, so only one can match. */
	*prefix_size = 1;
	if (!names->list)
		return names_put_interest(names, at, number);
	struct name route = name_list_at(names->list, number);

	*prefix_size = route.size;
	names->name.size = 0;
	tlv_write_bytes(&names->name, route.bytes, route.size);
	tlv_write_integer(&names->name, COMPONENT_SEGMENT, 0);
	build_interest(&names->packet, &(struct interest_plan){.name = written_name(&names->name)});
	return take_packet(names, at);
}

struct name names_route(struct names *names, size_t number)
{
	char uri[CATALOG_PREFIX_SIZE];
	struct error unused;

	if (names->list)
		return name_list_at(names->list, number);
	names->name.size = 0;
	catalog_prefix(names->catalog, number, uri);
	uri_parse(uri, &names->name, &unused);
	return written_name(&names->name);
}

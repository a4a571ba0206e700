#include "bench/lab/site.h"

#include <dirent.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/lab/ready.h"
#include "bench/lab/workload_plan.h"
#include "control/text/fields.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

static bool holds(const char *folder, const char *file)
{
	char *path = heap_format("%s/%s", folder, file);
	bool exists = access(path, F_OK) == 0;

	free(path);
	return exists;
}

/* The folder to which `file` is relative. The caller frees it. */
static char *find_folder(const char *maps, const char *file, struct error *error)
{
	struct dirent **entries;
	int count = scandir(maps, &entries, NULL, alphasort);

	if (count < 0) {
		error_format(error, "cannot read --maps %s: %s", QUOTE(maps), strerror(errno));
		return NULL;
	}
	char *found = holds(maps, file) || file[0] == '/' ? heap_text(maps) : NULL;

	for (int i = 0; i < count; i++) {
		char *folder = heap_format("%s/%s", maps, entries[i]->d_name);

		if (!found && entries[i]->d_name[0] != '.' && holds(folder, file))
			found = folder;
		else
			free(folder);
		free(entries[i]);
	}
	free(entries);
	if (!found)
		error_format(error, "%s is not in %s, nor in a folder there. " MAPS_ADVICE,
		             QUOTE(file), QUOTE(maps));
	return found;
}

static bool make_standard_map(struct topology *topology, struct error *error)
{
	static const struct ready_experiment standard = {"the standard map", "generate: isp"};
	struct document document;

	if (!ready_parse(&document, &standard, error))
		return false;
	bool made = topology_read(topology, document_root(&document), NULL, error);

	document_free(&document);
	return made;
}

static bool read_map(struct topology *topology, struct value section, const char *maps,
                     bool is_ready, struct error *error)
{
	struct value file = value_get(section, "file");
	const char *name;

	if (!value_is_set(section))
		return make_standard_map(topology, error);
	if (!value_is_set(file) || (!maps && !is_ready))
		return topology_read(topology, section, NULL, error);
	if (!value_text(file, &name, error))
		return false;
	if (!maps)
		return fail(error, "%s needs the map %s. " MAPS_ADVICE, file.document->path, name);
	char *folder = find_folder(maps, name, error);
	bool valid =
		folder ? topology_read(topology, section, folder, error) : value_blame(file, error);

	free(folder);
	return valid;
}

static bool read_router(const struct topology *topology, struct value value, uint16_t *router,
                        struct error *error)
{
	const struct network *network = &topology->network;
	const char *name;

	if (!value_text(value, &name, error))
		return false;
	*router = network_find(network, name);
	if (*router != NO_NODE)
		return true;
	words_refuse(WORDS_OF(network->routers, network->router_count), name, error);
	error_prefix(error, "a router of %s", QUOTE(topology->name));
	return value_blame(value, error);
}

static bool read_link(const struct topology *topology, struct value pair, uint16_t ends[2],
                      struct error *error)
{
	const struct network *network = &topology->network;

	if (value_length(pair) != 2)
		return value_fail(pair, error, "give the routers at its two ends, as [a, b]");
	if (!read_router(topology, value_item(pair, 0), &ends[0], error) ||
	    !read_router(topology, value_item(pair, 1), &ends[1], error))
		return false;
	if (ends[0] > ends[1])
		RTE_SWAP(ends[0], ends[1]);
	for (size_t i = 0; i < network->link_count; i++)
		if (network->links[i].ends[0] == ends[0] && network->links[i].ends[1] == ends[1])
			return true;
	return value_fail(pair, error, "%s has no link between these two", QUOTE(topology->name));
}

static bool read_failure(const struct topology *topology, struct value map, struct failure *failure,
                         struct error *error)
{
	enum {
		AT = FAIL_LEADER + 1,
		FOR
	};
	static const char *const keys[] = {
		[FAIL_ROUTER] = "router",
		[FAIL_LINK] = "link",
		[FAIL_LEADER] = "leader_of",
		[AT] = "at_s",
		[FOR] = "for_s",
	};
	struct value found[RTE_DIM(keys)];
	double at_s, for_s = 0;
	size_t kinds = 0;

	if (!value_match(map, WORDS(keys), found, error))
		return false;
	for (size_t kind = 0; kind < AT; kind++) {
		if (value_is_set(found[kind])) {
			failure->kind = kind;
			kinds++;
		}
	}
	if (kinds != 1)
		return value_fail(map, error,
		                  "say what fails, with one of router, link and leader_of");
	if (!value_is_set(found[AT]))
		return value_fail(found[AT], error,
		                  "say when, in seconds from the start of the run");
	if (!value_real(found[AT], 0, WORKLOAD_MAX_SECONDS, &at_s, error) ||
	    (value_is_set(found[FOR]) &&
	     !value_real(found[FOR], 0.001, WORKLOAD_MAX_SECONDS, &for_s, error)))
		return false;
	failure->from_ns = llround(at_s * NS_PER_SECOND);
	failure->until_ns =
		for_s > 0 ? failure->from_ns + llround(for_s * NS_PER_SECOND) : NEVER_NS;
	return (failure->kind == FAIL_LINK ? read_link : read_router)(
		topology, found[failure->kind], failure->routers, error);
}

bool site_read(struct site *site, struct value section, struct value failures, const char *maps,
               bool is_ready, struct error *error)
{
	*site = (struct site){0};
	if (!read_map(&site->topology, section, maps, is_ready, error))
		return false;
	site->failures =
		list_allocate(failures, sizeof(*site->failures), SITE_MAX_FAILURES, NULL, error);
	bool valid = site->failures != NULL;

	for (struct items items = value_items(failures); valid && items_next(&items);)
		valid = read_failure(&site->topology, items.item,
		                     &site->failures[site->failure_count++], error);
	if (!valid)
		site_free(site);
	return valid;
}

void site_free(struct site *site)
{
	topology_free(&site->topology);
	free(site->failures);
}

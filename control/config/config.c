#include "control/config/config.h"

#include <grp.h>
#include <limits.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "control/config/network.h"
#include "control/config/sections.h"
#include "control/node/faces.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define MAX_EAL_ARGUMENTS 256
#define MAX_PIT_ENTRIES 64000000
#define MAX_FACES_LIMIT 65536
#define MAX_ROUTES_LIMIT 64000000
#define MAX_IDLE_TIMEOUT_S 31536000

static bool read_cpus(struct value list, void *object, struct error *error)
{
	struct config *config = object;
	size_t count = 0;

	config->cpus_line = value_line(list);
	config->cpus = list_allocate(list, sizeof(*config->cpus), MAX_WORKERS, NULL, error);
	if (!config->cpus)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		uint64_t cpu;

		if (!value_count(items.item, 0, CPU_SETSIZE - 1, &cpu, error))
			return false;
		config->cpus[count++] = (unsigned)cpu;
	}
	return count == config->sizes.workers ||
	       value_fail(list, error,
	                  "lists %zu, but workers is %zu; give one CPU for each worker", count,
	                  config->sizes.workers);
}

static bool read_hugepages(struct value value, void *object, struct error *error)
{
	static const char *const choices[] = {"auto", "off"};
	struct config *config = object;
	size_t choice;

	config->hugepages = !value_is_off(value);
	return !config->hugepages || value_word(value, WORDS(choices), &choice, error);
}

static bool read_eal(struct value list, void *object, struct error *error)
{
	struct config *config = object;

	config->eal = list_allocate(list, sizeof(*config->eal), MAX_EAL_ARGUMENTS, NULL, error);
	if (!config->eal)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		const char *text;

		if (!value_text(items.item, &text, error))
			return false;
		if (text[0] == '-' && (text[strcspn(text, " =")] == ' ' || strstr(text, " -")))
			return value_fail(
				items.item, error,
				"%s is several arguments; make each an item, as in [-n, 4]",
				QUOTE(text));
		config->eal[config->eal_count++] = heap_text(text);
	}
	return true;
}

static bool read_limits(struct value map, void *object, struct error *error)
{
	static const struct field fields[] = {
		{"pit", AS_COUNT(struct sizes, pit_entries, 1, MAX_PIT_ENTRIES)},
		{"faces", AS_COUNT(struct sizes, faces, 2, MAX_FACES_LIMIT)},
		{"routes", AS_COUNT(struct sizes, routes, 1, MAX_ROUTES_LIMIT)},
	};
	struct sizes *sizes = &((struct config *)object)->sizes;

	return FIELDS_READ(map, fields, sizes, error) &&
	       (sizes->pit_entries >= sizes->workers ||
	        value_fail(value_get(map, "pit"), error,
	                   "each worker needs an entry; give at least %zu", sizes->workers));
}

static bool read_admin_group(struct value value, void *object, struct error *error)
{
	struct config *config = object;
	const char *text;
	uint64_t number;

	if (!value_text(value, &text, error))
		return false;
	const struct group *group = getgrnam(text);

	if (group)
		number = group->gr_gid;
	else if (text[strspn(text, "0123456789")] != '\0')
		return value_fail(value, error, "there is no group %s; `getent group` lists them",
		                  QUOTE(text));
	else if (!value_count(value, 0, (gid_t)-2, &number, error))
		return false;
	config->admin_group = (gid_t)number;
	return true;
}

static const char *const polls[] = {[false] = "sleep", [true] = "busy"};
static const char *const audiences[] = {[AUDIENCE_LOOPBACK] = "loopback",
                                        [AUDIENCE_ANYONE] = "anyone",
                                        [AUDIENCE_NOBODY] = "nobody"};

/* A key comes after those that it depends on. */
static const struct field sections[] = {
	{"node", AS_TEXT(struct config, node, CONFIG_MAX_NAME)},
	{"workers", AS_COUNT(struct config, sizes.workers, 1, MAX_WORKERS)},
	{"poll", AS_WORD(struct config, busy_poll, polls)},
	{"cpus", .read = read_cpus},
	{"hugepages", .read = read_hugepages},
	{"eal", .read = read_eal},
	{"listen", .read = config_read_listen},
	{"control", .read = config_read_control},
	{"admin_group", .read = read_admin_group},
	{"face_idle_timeout_s",
         AS_COUNT(struct config, face_idle_timeout_s, 1, MAX_IDLE_TIMEOUT_S)},
	{"http", .read = config_read_http},
	{"http_names", AS_WORD(struct config, http_names, audiences)},
	{"http_hosts", .read = config_read_http_hosts},
	{"cache", .read = config_read_cache},
	{"limits", .read = read_limits},
	{"ports", .read = config_read_ports},
	{"faces", .read = config_read_faces},
	{"routes", .read = config_read_routes},
	{"strategies", .read = config_read_strategies},
	{"regions", .read = config_read_regions},
	{"rules", .read = config_read_rules},
	{"network", .read = config_read_network},
};

static const struct sizes default_sizes = {.workers = 1,
                                           .cache_entries = 65536,
                                           .cache_bytes = 512 * MIB,
                                           .pit_entries = 131072,
                                           .faces = 1024,
                                           .routes = 2097152};

bool config_is_within_defaults(const struct config *config)
{
	const struct sizes *sizes = &config->sizes;

	return sizes->workers <= default_sizes.workers &&
	       sizes->cache_entries <= default_sizes.cache_entries &&
	       sizes->cache_bytes <= default_sizes.cache_bytes &&
	       sizes->pit_entries <= default_sizes.pit_entries;
}

static struct config defaults(void)
{
	char host[HOST_NAME_MAX + 1] = "";
	bool named = gethostname(host, sizeof(host) - 1) == 0 && *host && !text_has_control(host);

	return (struct config){
		.node = heap_text(named ? host : "larder"),
		.sizes = default_sizes,
		.scheme = scheme_choose(schemes[0]),
		.hugepages = true,
		.default_listeners = true,
		.admin_group = (gid_t)-1,
		.face_idle_timeout_s = FACE_IDLE_TIMEOUT_S,
	};
}

static bool load(struct config *config, const char *path, const struct config *started,
                 struct error *error)
{
	struct document document;

	*config = defaults();
	if (!path)
		return true;
	config->path = heap_text(path);
	bool valid = document_load(&document, path, error) &&
	             FIELDS_READ(document_root(&document), sections, config, error);

	if (valid)
		config_note_spellings(config, document_root(&document), WORDS(sections));
	if (valid && started)
		valid = config_check_live(config, started, document_root(&document),
		                          WORDS(sections), error);
	document_free(&document);
	if (!valid)
		config_free(config);
	return valid;
}

bool config_load(struct config *config, const char *path, struct error *error)
{
	return load(config, path, NULL, error);
}

bool config_reload(struct config *config, const struct config *started, struct error *error)
{
	struct stat file;

	if (!started->path)
		return fail(error, "the daemon has no file to read; start it with --config FILE");
	/* A pipe would give nothing, or keep the control thread waiting. */
	if (stat(started->path, &file) == 0 && !S_ISREG(file.st_mode))
		return fail(error, "%s cannot be read twice; start the daemon with a regular file",
		            QUOTE_PATH(started->path));
	return load(config, started->path, started, error);
}

void config_free(struct config *config)
{
	for (size_t i = 0; i < config->eal_count; i++)
		free(config->eal[i]);
	for (size_t i = 0; i < config->port_count; i++) {
		free(config->ports[i].spec.name);
		free(config->ports[i].spec.device);
		free(config->ports[i].spec.args);
	}
	for (size_t i = 0; i < config->face_count; i++)
		free(config->faces[i].name);
	for (size_t i = 0; i < config->route_count; i++)
		free((void *)config->routes[i].prefix.bytes);
	for (size_t i = 0; i < config->strategy_count; i++)
		free((void *)config->strategies[i].prefix.bytes);
	for (size_t i = 0; i < config->region_count; i++)
		free((void *)config->regions[i].bytes);
	for (size_t i = 0; i < config->http_host_count; i++)
		free(config->http_hosts[i]);
	rules_free(config->rules);
	config_network_free(config->network);
	free(config->strategies);
	free(config->regions);
	free(config->spellings);
	free(config->path);
	free(config->node);
	free(config->cpus);
	free(config->eal);
	free(config->listeners);
	free(config->control);
	free(config->http);
	free(config->http_hosts);
	free(config->ports);
	free(config->faces);
	free(config->routes);
	free(config->route_order);
	*config = (struct config){0};
}

/* `larder run` and `larder check`. */
#include <stdlib.h>

#include "control/cli/commands.h"
#include "control/daemon/control_socket.h"
#include "control/daemon/footprint.h"
#include "control/daemon/listeners.h"
#include "control/daemon/log.h"
#include "control/daemon/own_addresses.h"
#include "control/daemon/paths.h"
#include "control/text/number.h"
#include "control/text/quote.h"

static const struct command_option options[] = {
	{"config", 'c', "FILE", "The configuration (default: every key's default)"},
	{0},
};

static const char *plural(size_t count)
{
	return count == 1 ? "" : "s";
}

static bool load(const struct invocation *invocation, struct config *config, struct error *error)
{
	const char *path = option_text(invocation, "config");

	if (path && invocation->operand_count > 0)
		return fail(error, "give the configuration once");
	return config_load(config, invocation->operand_count > 0 ? invocation->operands[0] : path,
	                   error);
}

static void announce_json(const struct daemon *daemon)
{

	json_t *line =
		json_pack("{s:s, s:s, s:o, s:s?}", "event", "ready", "node", daemon->config->node,
	                  "listen", listeners_json(daemon), "control", control_socket_path(daemon));

	json_dumpf(line, stdout, 0);
	json_decref(line);
}

static void announce(const struct daemon *daemon)
{
	const struct config *config = daemon->config;
	char text[ADDRESS_TEXT_SIZE];

	printf("larder ready: %zu worker%s, scheme %s, %s", config->sizes.workers,
	       plural(config->sizes.workers), config->scheme.scheme->name,
	       rte_eal_has_hugepages() ? "hugepages" : "no hugepages");
	for (size_t i = 0; i < daemon->listener_count; i++)
		printf("%s%s", i ? " " : ", on ",
		       address_format(&daemon->listeners[i].address, text));
	for (size_t i = 0; i < daemon->port_count; i++)
		printf(", port %s", daemon->ports[i].name);
}

static void point_applications(const struct daemon *daemon)
{
	const char *path = daemon->listeners[0].address.local.sun_path;

	if (daemon->config->default_listeners && strcmp(path, system_path(DEFAULT_NFD_SOCKET)) != 0)
		log_info("this user may not make %s, so applications need: export "
		         "NDN_CLIENT_TRANSPORT=unix://%s",
		         system_path(DEFAULT_NFD_SOCKET), path);
}

static bool run(const struct invocation *invocation, struct error *error)
{
	struct config config;

	if (!load(invocation, &config, error))
		return false;
	struct daemon *daemon = heap_aligned(sizeof(*daemon));
	bool started = daemon_start(daemon, &config, error);

	if (started) {
		point_applications(daemon);
		(invocation->json ? announce_json : announce)(daemon);
		putchar('\n');
		fflush(stdout);
		daemon_serve(daemon);
	}
	daemon_stop(daemon);
	free(daemon);
	config_free(&config);
	return started;
}

static bool check(const struct invocation *invocation, struct error *error)
{
	struct config config;

	if (!load(invocation, &config, error))
		return false;
	if (!own_addresses_check(&config, error)) {
		config_free(&config);
		return false;
	}
	const struct sizes *sizes = &config.sizes;
	const struct footprint footprint = footprint_of(&config);

	if (invocation->json) {
		json_t *summary = json_pack(
			"{s:b, s:s, s:I, s:{s:s, s:I, s:I}, s:I, s:I, s:I, s:I}", "valid", true,
			"node", config.node, "workers", (json_int_t)sizes->workers, "cache",
			"scheme", config.scheme.scheme->name, "entries",
			(json_int_t)sizes->cache_entries, "bytes", (json_int_t)sizes->cache_bytes,
			"ports", (json_int_t)config.port_count, "faces",
			(json_int_t)config.face_count, "routes", (json_int_t)config.route_count,
			"memory_bytes", (json_int_t)footprint_total(&footprint));

		print_json(summary);
		json_decref(summary);
	} else {
		printf("%s is valid: %zu worker%s, scheme %s, %zu entries in %s, %zu port%s, %zu "
		       "face%s, %zu route%s\n",
		       config.path ? QUOTE_PATH(config.path) : "The default configuration",
		       sizes->workers, plural(sizes->workers), config.scheme.scheme->name,
		       sizes->cache_entries, BYTES_TEXT(sizes->cache_bytes), config.port_count,
		       plural(config.port_count), config.face_count, plural(config.face_count),
		       config.route_count, plural(config.route_count));
		printf("With its cache and tables full, it needs %s of memory.\n",
		       BYTES_TEXT(footprint_total(&footprint)));
	}
	config_free(&config);
	return true;
}

const struct command command_run = {
	.name = "run",
	.operands = "[FILE]",
	.most = 1,
	.summary = "Run the forwarder",
	.details = "It stays in the foreground, prints a line with the word \"ready\" once it "
		   "serves, and\n"
		   "stops on SIGTERM or SIGINT. FILE is the same as --config FILE.",
	.options = options,
	.run = run,
};

const struct command command_check = {
	.name = "check",
	.operands = "[FILE]",
	.most = 1,
	.summary = "Check a configuration without starting",
	.details = "It opens no port and no socket, so it can check another machine's file.\n"
		   "FILE is the same as --config FILE.",
	.options = options,
	.run = check,
};

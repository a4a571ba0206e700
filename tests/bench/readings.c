#include "tests/bench/readings.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "bench/lab/experiment.h"
#include "bench/lab/ready.h"
#include "bench/lookup/names.h"
#include "control/config/config.h"
#include "lookup/base/memory.h"
#include "lookup/uri.h"

static void print_name(FILE *out, struct name name)
{
	char *uri = uri_text(name);

	fputs(uri, out);
	free(uri);
}

static void print_links(FILE *out, const struct network *network)
{
	for (size_t i = 0; i < network->link_count; i++) {
		const struct network_link *link = &network->links[i];

		fprintf(out, "%s-%s:%u ", network->routers[link->ends[0]].name,
		        network->routers[link->ends[1]].name, link->delay_us);
	}
}

bool read_config(const char *path, FILE *out, struct error *error)
{
	char remote[ADDRESS_TEXT_SIZE];
	struct config config;

	if (!config_load(&config, path, error))
		return false;
	fprintf(out, "%s %s %zu %s %s ", config.node, config.busy_poll ? "busy" : "sleep",
	        config.sizes.cache_bytes, config.scheme.scheme->name,
	        eviction_names[config.scheme.eviction]);
	for (size_t i = 0; i < config.route_count; i++) {
		const struct config_face *face = config.routes[i].face;

		fprintf(out, "%s %s ", face->name, address_format(&face->remote, remote));
		print_name(out, config.routes[i].prefix);
	}
	config_free(&config);
	return true;
}

bool read_rules(const char *path, FILE *out, struct error *error)
{
	struct config config;

	if (!config_load(&config, path, error))
		return false;
	for (size_t i = 0; config.rules && i < config.rules->count; i++)
		fprintf(out, "%s %s, ", config.rules->each[i].pattern,
		        rule_action_names[config.rules->each[i].action - RULE_DENY]);
	config_free(&config);
	return true;
}

bool read_network(const char *path, FILE *out, struct error *error)
{
	struct network network = {0};

	if (!network_load(&network, path, error))
		return false;
	print_links(out, &network);
	network_free(&network);
	return true;
}

bool read_key(const char *path, FILE *out, struct error *error)
{
	uint8_t key[NETWORK_KEY_SIZE];

	chmod(path, S_IRUSR);
	if (!network_read_key(&(struct network){.key_path = (char *)path}, key, error))
		return false;
	fprintf(out, "%016" PRIx64, tlv_get_big_endian(key, 8));
	return true;
}

bool read_experiment(const char *path, FILE *out, struct error *error)
{
	struct experiment experiment;

	if (!experiment_load(&experiment, path, &(struct overrides){0}, error))
		return false;
	fprintf(out, "%s ", experiment.title);
	print_links(out, &experiment.sites[0].topology.network);
	fputs(experiment.workloads.all[0].law == LAW_UNIFORM ? "uniform " : "", out);
	fputs(experiment.heartbeats ? "heartbeats " : "", out);
	for (size_t i = 0; i < experiment.contenders.count; i++)
		fprintf(out, "%s, ", experiment.contenders.all[i].label);
	experiment_free(&experiment);
	return true;
}

bool read_map(const char *path, FILE *out, struct error *error)
{
	char *text = heap_format("file: %s", path);
	struct document section = {0};
	struct topology topology;
	bool is_read = ready_parse(&section, &(struct ready_experiment){"section", text}, error) &&
	               topology_read(&topology, document_root(&section), ".", error);

	if (is_read) {
		print_links(out, &topology.network);
		topology_free(&topology);
	}
	document_free(&section);
	free(text);
	return is_read;
}

bool read_trace(const char *path, FILE *out, struct error *error)
{
	struct trace *trace = trace_load(path, error);

	if (!trace)
		return false;
	for (const struct trace_row *row = trace->rows; row < trace->rows + trace->row_count; row++)
		fprintf(out, "%" PRIu64 " %u %s %" PRIu64 ", ", row->at_ns / NS_PER_MS, row->item,
		        trace->routers ? trace->routers[row->place].name : "anywhere",
		        trace->sizes ? trace->sizes[row->item] : 0);
	trace_free(trace);
	return true;
}

bool read_names(const char *path, FILE *out, struct error *error)
{
	struct name_list list = {0};
	bool is_read = name_list_read(&list, path, error);

	for (size_t i = 0; i < list.count; i++) {
		print_name(out, name_list_at(&list, i));
		fputc(' ', out);
	}
	name_list_free(&list);
	return is_read;
}

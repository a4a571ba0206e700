#include "control/daemon/status.h"

#include "control/daemon/listeners.h"
#include "control/daemon/resources.h"

static json_t *counters_json(const uint64_t *counts, enum counter from, enum counter to)
{
	json_t *object = json_object();

	for (enum counter counter = from; counter < to; counter++)
		json_object_set_new(object, counter_texts[counter].name,
		                    json_integer((json_int_t)counts[counter]));
	return object;
}

static json_t *settings_json(const struct scheme_choice *choice)
{
	json_t *object = json_object();

	for (size_t i = 0; i < choice->scheme->setting_count; i++)
		json_object_set_new(object, choice->scheme->settings[i].name,
		                    json_real(choice->settings[i]));
	return object;
}

static json_t *cache_json(const struct daemon *daemon, const struct forwarder_totals *totals)
{
	const struct scheme_choice *choice = &daemon->node->forwarder.scheme;
	const struct sizes *sizes = &daemon->config->sizes;
	double hits = (double)totals->counts[COUNT_CS_HITS];
	double lookups = hits + (double)totals->counts[COUNT_CS_MISSES];

	return json_pack(
		"{s:s, s:o, s:s, s:I, s:I, s:I, s:I, s:I, s:f}", "scheme", choice->scheme->name,
		"settings", settings_json(choice), "eviction", eviction_names[choice->eviction],
		"entries", (json_int_t)totals->cache_entries, "max_entries",
		(json_int_t)daemon->node->cache_capacity, "bytes", (json_int_t)totals->cache_bytes,
		"max_bytes", (json_int_t)sizes->cache_bytes, "evictions",
		(json_int_t)totals->cache_evictions, "hit_ratio", lookups > 0 ? hits / lookups : 0);
}

static json_t *popularity_json(const struct node *node)
{
	const struct scores *scores = node->forwarder.scores;

	if (!node->periods.resting)
		return json_null();
	return json_pack("{s:I, s:I, s:f, s:f}", "periods", (json_int_t)node->periods.closed,
	                 "names", (json_int_t)scores->names, "threshold", (double)scores->mean,
	                 "top_score", (double)scores->top);
}

const struct counter_text port_counter_texts[PORT_COUNTERS] = {
	{"rx_frames", "Frames that a port received"},
	{"tx_frames", "Frames that a port sent"},
	{"rx_missed", "Frames that its device lost for want of room in a queue"},
	{"rx_no_buffer", "Times that its driver found no free buffer"},
	{"errors", "Frames that it received damaged, or failed to send"},
};

struct port_counts status_port_counts(const struct port *port)
{
	struct rte_eth_stats stats = {0};

	rte_eth_stats_get(port->id, &stats);
	return (struct port_counts){{stats.ipackets, stats.opackets, stats.imissed, stats.rx_nombuf,
	                             stats.ierrors + stats.oerrors}};
}

static json_t *port_json(const struct port *port)
{
	const struct port_counts counts = status_port_counts(port);
	struct address own = {.transport = TRANSPORT_ETHER};
	char address[ADDRESS_TEXT_SIZE];

	memcpy(own.mac, &port->mac, sizeof(own.mac));

	json_t *object = json_pack("{s:s, s:s, s:b, s:i, s:i}", "name", port->name, "address",
	                           address_format(&own, address), "up", port->is_up, "mtu",
	                           port->mtu, "queues", port->queues);

	for (size_t i = 0; i < PORT_COUNTERS; i++)
		json_object_set_new(object, port_counter_texts[i].name,
		                    json_integer((json_int_t)counts.each[i]));
	return object;
}

static json_t *worker_json(const struct worker *worker)
{
	return json_pack("{s:I, s:I, s:I, s:I}", "interests",
	                 (json_int_t)(RELAXED_LOAD(worker->counts[COUNT_CS_HITS]) +
	                              RELAXED_LOAD(worker->counts[COUNT_CS_MISSES])),
	                 "busy_cycles", (json_int_t)RELAXED_LOAD(worker->counts[COUNT_BUSY_CYCLES]),
	                 "cache_entries", (json_int_t)RELAXED_LOAD(worker->store.entries),
	                 "pit_entries", (json_int_t)RELAXED_LOAD(worker->pit.count));
}

static void add_lists(const struct daemon *daemon, json_t *status)
{
	json_t *ports = json_array();
	json_t *shards = json_array();

	for (size_t i = 0; i < daemon->port_count; i++)
		json_array_append_new(ports, port_json(&daemon->ports[i]));
	for (size_t i = 0; i < daemon->cores.count; i++)
		json_array_append_new(shards, worker_json(daemon->node->forwarder.workers[i]));
	json_object_set_new(status, "listen", listeners_json(daemon));
	json_object_set_new(status, "ports", ports);
	json_object_set_new(status, "shards", shards);
}

json_t *status_json(struct daemon *daemon)
{
	const struct node *node = daemon_node(daemon);
	struct forwarder_totals totals;

	forwarder_totals(&node->forwarder, &totals);

	/* Management's own face and route are not counted. */
	json_t *status = json_pack(
		"{s:s, s:s, s:f, s:i, s:s, s:b, s:I, s:I, s:I, s:I, s:I, s:o, s:o, s:o, s:o}",
		"node", daemon->config->node, "version", LARDER_VERSION, "uptime_s",
		(double)node->now_ns / NS_PER_SECOND, "workers", (int)daemon->cores.count, "poll",
		daemon->cores.busy_poll ? "busy" : "sleep", "hugepages", rte_eal_has_hugepages(),
		"tsc_hz", (json_int_t)rte_get_tsc_hz(), "faces", (json_int_t)node->faces.count,
		"routes", (json_int_t)node->rib.route_count - 1, "pit_entries",
		(json_int_t)totals.pit_entries, "buffers_in_use",
		(json_int_t)resources_buffers_in_use(daemon), "cache", cache_json(daemon, &totals),
		"popularity", popularity_json(node), "counters",
		counters_json(totals.counts, 0, FIRST_DROP), "drops",
		counters_json(totals.counts, FIRST_DROP, COUNTERS));

	json_object_set_new(status, "max_pit_entries",
	                    json_integer((json_int_t)daemon->config->sizes.pit_entries));
	add_lists(daemon, status);
	return status;
}

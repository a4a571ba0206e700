#include "control/watch/metrics.h"

#include <rte_version.h>

#include "control/daemon/log.h"
#include "control/daemon/status.h"
#include "control/peers/peers.h"
#include "control/plan/planning.h"
#include "control/watch/busiest.h"
#include "control/watch/red_zones.h"
#include "control/watch/usage.h"

/* Only so many faces have series, and none that a stranger can make by sending a packet. */
#define LISTED_FACES 256

struct numeral {
	char text[24];
};

static struct numeral numeral_of(double number)
{
	struct numeral numeral;

	snprintf(numeral.text, sizeof(numeral.text), "%.10g", number);
	return numeral;
}

#define NUMERAL(number) (numeral_of(number).text)

static void expose_counter_family(struct exposition *text, const char *group, enum counter counter)
{
	char name[sizeof(text->family)];

	snprintf(name, sizeof(name), "larder_%s%s_total", group, counter_texts[counter].name);
	expose_family(text, name, counter_texts[counter].meaning);
}

static void expose_counters(struct exposition *text, const struct forwarder_totals *totals)
{
	for (enum counter counter = 0; counter < FIRST_DROP; counter++) {
		expose_counter_family(text, "", counter);
		expose_sample(text, "", (double)totals->counts[counter], NULL);
	}
	expose_family(text, "larder_drops_total", "Packets dropped, by reason");
	for (enum counter counter = FIRST_DROP; counter < COUNTERS; counter++)
		EXPOSE(text, totals->counts[counter], "reason", counter_texts[counter].name);
}

static void expose_fetches(struct exposition *text, const struct fetch_times *fetch)
{
	uint64_t count = 0;

	expose_histogram(text, "larder_fetch_duration_seconds",
	                 "Time from forwarding an Interest to its Data");
	for (unsigned i = 0; i < FETCH_BUCKETS; i++) {
		const struct numeral bound = numeral_of((double)fetch_bound_us(i) / 1e6);
		const char *const labels[] = {"le", i + 1 < FETCH_BUCKETS ? bound.text : "+Inf",
		                              NULL};

		count += fetch->counts[i];
		expose_sample(text, "_bucket", (double)count, labels);
	}
	expose_sample(text, "_sum", (double)fetch->total_us / 1e6, NULL);
	expose_sample(text, "_count", (double)count, NULL);
}

static void expose_tables(struct exposition *text, const struct daemon *daemon,
                          const struct forwarder_totals *totals)
{
	const struct node *node = daemon->node;
	const struct sizes *sizes = &daemon->config->sizes;

	EXPOSE_ONE(text, "larder_cache_evictions_total", "Data evicted", totals->cache_evictions);
	EXPOSE_ONE(text, "larder_cache_entries", "Data in the cache", totals->cache_entries);
	EXPOSE_ONE(text, "larder_cache_max_entries", "The bound on those", node->cache_capacity);
	EXPOSE_ONE(text, "larder_cache_bytes", "Bytes of Data in the cache", totals->cache_bytes);
	EXPOSE_ONE(text, "larder_cache_max_bytes", "The bound on those", sizes->cache_bytes);
	EXPOSE_ONE(text, "larder_pit_entries", "Pending Interests", totals->pit_entries);
	EXPOSE_ONE(text, "larder_pit_max_entries", "The bound on those", sizes->pit_entries);
	EXPOSE_ONE(text, "larder_faces", "Faces", node->faces.count);
	EXPOSE_ONE(text, "larder_max_faces", "The bound on faces", sizes->faces);
	EXPOSE_ONE(text, "larder_routes", "Routes", node->rib.route_count - 1);
	EXPOSE_ONE(text, "larder_max_routes", "The bound on routes", sizes->routes);
}

static void expose_buffers(struct exposition *text, const struct daemon *daemon)
{
	const struct rte_mempool *pools[RTE_DIM(daemon->pools) + MAX_PORTS];
	size_t count = 0;

	for (size_t i = 0; i < daemon->pool_count; i++)
		pools[count++] = daemon->pools[i];
	for (size_t i = 0; i < daemon->port_count; i++)
		pools[count++] = daemon->ports[i].pool;
	expose_family(text, "larder_buffers", "Packet buffers, by pool");
	for (size_t i = 0; i < count; i++)
		EXPOSE(text, pools[i]->size, "pool", pools[i]->name);
	expose_family(text, "larder_buffers_free", "Packet buffers that are free, by pool");
	for (size_t i = 0; i < count; i++)
		EXPOSE(text, rte_mempool_avail_count(pools[i]), "pool", pools[i]->name);
}

static void expose_workers(struct exposition *text, const struct forwarder *forwarder)
{
	expose_family(text, "larder_worker_busy_seconds_total",
	              "Time that a worker spent on passes that found work");
	for (unsigned i = 0; i < forwarder->worker_count; i++)
		EXPOSE(text,
		       (double)RELAXED_LOAD(forwarder->workers[i]->counts[COUNT_BUSY_CYCLES]) /
		               (double)rte_get_tsc_hz(),
		       "worker", NUMERAL(i));
}

static void expose_face(struct exposition *text, const struct node *node,
                        const struct face_record *record, uint64_t value)
{
	const char *title = face_title(node, record);

	EXPOSE(text, value, "face", NUMERAL(record->face->id), "name", title ? title : "", "remote",
	       record->remote_uri);
}

static void expose_faces(struct exposition *text, const struct node *node)
{
	const struct face_record *listed[LISTED_FACES];
	const struct face_record *record;
	size_t count = 0;

	TAILQ_FOREACH(record, &node->faces.all, order)
		if (count < LISTED_FACES && record->face->id >= FACE_FIRST_ORDINARY &&
		    record->persistency != FACE_ON_DEMAND && !record->is_tentative)
			listed[count++] = record;
	EXPOSE_ONE(text, "larder_faces_unlisted", "Faces that have no series of their own",
	           node->faces.count - count);
	if (count == 0)
		return;
	expose_family(text, "larder_face_up", "Whether a face's link is up");
	for (size_t i = 0; i < count; i++)
		expose_face(text, node, listed[i], listed[i]->face->up);
	for (enum counter counter = 0; counter < FACE_COUNTERS; counter++) {
		expose_counter_family(text, "face_", counter);
		for (size_t i = 0; i < count; i++)
			expose_face(text, node, listed[i],
			            face_count(&node->forwarder.faces, listed[i]->face, counter));
	}
}

static void expose_ports(struct exposition *text, const struct daemon *daemon)
{
	struct port_counts counts[MAX_PORTS];

	if (daemon->port_count == 0)
		return;
	expose_family(text, "larder_port_up", "Whether a port's link is up");
	for (size_t i = 0; i < daemon->port_count; i++) {
		EXPOSE(text, daemon->ports[i].is_up, "port", daemon->ports[i].name);
		counts[i] = status_port_counts(&daemon->ports[i]);
	}
	for (size_t which = 0; which < PORT_COUNTERS; which++) {
		char name[sizeof(text->family)];

		snprintf(name, sizeof(name), "larder_port_%s_total",
		         port_counter_texts[which].name);
		expose_family(text, name, port_counter_texts[which].meaning);
		for (size_t i = 0; i < daemon->port_count; i++)
			EXPOSE(text, counts[i].each[which], "port", daemon->ports[i].name);
	}
}

static void expose_scheme(struct exposition *text, const struct node *node,
                          const struct forwarder_totals *totals)
{
	const struct scheme_choice *choice = &node->forwarder.scheme;
	struct red_zones zones;

	expose_family(text, "larder_scheme_info", "The caching scheme and the eviction policy");
	EXPOSE(text, 1, "scheme", choice->scheme->name, "eviction",
	       eviction_names[choice->eviction]);
	if (choice->scheme->setting_count > 0)
		expose_family(text, "larder_scheme_setting", "The scheme's settings");
	for (size_t i = 0; i < choice->scheme->setting_count; i++)
		EXPOSE(text, choice->settings[i], "setting", choice->scheme->settings[i].name);
	if (node->periods.resting) {
		EXPOSE_ONE(text, "larder_popularity_periods_total", "Popularity periods closed",
		           node->periods.closed);
		EXPOSE_ONE(text, "larder_popularity_names", "Names that have a score here",
		           node->forwarder.scores->names);
	}
	if (!red_zones_read(node, totals, &zones))
		return;
	EXPOSE_ONE(text, "larder_red_occupancy_ratio", "How full the store is, from 0 to 1",
	           zones.occupancy);
	if (zones.is_led)
		return;
	EXPOSE_ONE(text, "larder_red_threshold", "The mean score, which a name needs from rho2 on",
	           zones.threshold);
	EXPOSE_ONE(text, "larder_red_top_score", "The highest score", zones.top_score);
}

static void expose_network(struct exposition *text, const struct peers *peers)
{
	const struct view *view = peers_view(peers);
	const struct chart_node *self = view_chart(view, view->self);
	const struct router *routers = peers->atlas->network->routers;
	unsigned cooperating = 0;

	for (unsigned node = 0; node < view->chart->count; node++)
		cooperating += view->nodes[node].cooperates;
	EXPOSE_ONE(text, "larder_network_nodes", "Nodes of the network file", view->chart->count);
	EXPOSE_ONE(text, "larder_network_nodes_alive",
	           "Those that are in reach and run this node's scheme", cooperating);
	EXPOSE_ONE(text, "larder_network_agreed",
	           "Whether this node and its leader see the same members", view->is_agreed);
	EXPOSE_ONE(text, "larder_network_is_leader", "Whether this node leads its community",
	           view->leader == view->self);
	expose_family(text, "larder_network_info", "This node's community and its leader");
	EXPOSE(text, 1, "community", NUMERAL(self->community), "leader",
	       routers[view->leader].name);
	if (self->neighbour_count > 0)
		expose_family(text, "larder_peer_up", "Whether a neighbour's heartbeats arrive");
	for (unsigned i = 0; i < self->neighbour_count; i++)
		EXPOSE(text,
		       peers->liveness.neighbours[i].incarnation && !liveness_denies(peers, i),
		       "peer", routers[self->neighbours[i].node].name);
	if (!peers->planning)
		return;
	EXPOSE_ONE(text, "larder_plan_version", "The version of the plan that this node has",
	           peers->planning->replica.version);
	EXPOSE_ONE(text, "larder_plan_copies", "The copies that it places",
	           peers->planning->replica.copies.count);
}

void metrics_expose(struct exposition *text, struct daemon *daemon)
{
	const struct node *node = daemon_node(daemon);
	struct forwarder_totals totals;

	forwarder_totals(&node->forwarder, &totals);
	expose_family(text, "larder_build_info", "This node's name, and what it runs");
	EXPOSE(text, 1, "node", daemon->config->node, "version", LARDER_VERSION, "dpdk",
	       rte_version() + strlen("DPDK "));
	expose_counters(text, &totals);
	expose_fetches(text, &totals.fetch);
	expose_tables(text, daemon, &totals);
	expose_buffers(text, daemon);
	expose_workers(text, &node->forwarder);
	expose_faces(text, node);
	expose_ports(text, daemon);
	expose_scheme(text, node, &totals);
	if (node->peers)
		expose_network(text, node->peers);
	EXPOSE_ONE(text, "larder_log_lines_left_out_total", "Lines of the log that were left out",
	           log_left_out());
	usage_expose(text, node->started_unix_ms);
}

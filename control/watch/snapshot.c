#include "control/watch/snapshot.h"

#include <math.h>
#include <stdlib.h>

#include "control/daemon/calls.h"
#include "control/daemon/network.h"
#include "control/daemon/status.h"
#include "control/peers/peers.h"
#include "control/watch/red_zones.h"
#include "control/watch/watch.h"

/* A map with more would be solid ink. */
#define MOST_LINKS 4096

static json_t *json_figure(double value)
{
	return isfinite(value) ? json_real(value) : json_null();
}

static json_t *now_json(const struct trend *trend)
{
	json_t *now = json_object();

	for (enum figure figure = 0; figure < FIGURES; figure++)
		json_object_set_new(now, figure_names[figure],
		                    json_figure(trend_figure(trend, figure, 0)));
	return now;
}

static json_t *history_json(const struct trend *trend)
{
	json_t *history = json_object();

	for (enum figure figure = 0; figure < FIGURES; figure++) {
		json_t *points = json_array();

		for (size_t age = trend_length(trend); age-- > 0;)
			json_array_append_new(points,
			                      json_figure(trend_figure(trend, figure, age)));
		json_object_set_new(history, figure_names[figure], points);
	}
	return history;
}

static bool is_worse_drop(const json_t *row, double per_s, uint64_t total)
{
	double row_per_s = json_number_value(json_object_get(row, "per_s"));

	return row_per_s > per_s ||
	       (row_per_s == per_s &&
	        json_number_value(json_object_get(row, "total")) >= (double)total);
}

/* Those that have ever happened: the fastest first, and then the most frequent. */
static json_t *drops_json(const struct trend *trend, const struct forwarder_totals *totals)
{
	json_t *rows = json_array();

	for (enum counter drop = FIRST_DROP; drop < COUNTERS; drop++) {
		double per_s = fmax(trend_rate(trend, drop), 0);
		uint64_t total = totals->counts[drop];
		size_t place = 0;

		if (total == 0)
			continue;
		while (place < json_array_size(rows) &&
		       is_worse_drop(json_array_get(rows, place), per_s, total))
			place++;
		json_array_insert_new(rows, place,
		                      json_pack("{s:s, s:s, s:f, s:o}", "reason",
		                                counter_texts[drop].name, "meaning",
		                                counter_texts[drop].meaning, "per_s", per_s,
		                                "total", json_count(total)));
	}
	return rows;
}

static json_t *fetches_json(const struct trend *trend)
{
	json_t *buckets = json_array();

	for (unsigned i = 0; i < FETCH_BUCKETS; i++) {
		double below_s = i + 1 < FETCH_BUCKETS ? (double)fetch_bound_us(i) / 1e6 : INFINITY;

		json_array_append_new(buckets,
		                      json_pack("{s:o, s:o}", "below_s", json_figure(below_s),
		                                "count", json_count(trend_fetches(trend, i))));
	}
	return buckets;
}

static json_t *busy_json(const struct daemon *daemon)
{
	json_t *shares = json_array();

	for (unsigned i = 0; i < daemon->cores.count; i++) {
		double share = trend_busy_cycles_per_s(&daemon->watch->trend, i) /
		               (double)rte_get_tsc_hz();

		/* A pass is counted when it ends, and may have begun before the window. */
		json_array_append_new(shares, json_figure(share > 1 ? 1 : share));
	}
	return shares;
}

static json_t *face_json(const struct node *node, const struct face_record *record,
                         const struct face_rates *rates, bool shows_users)
{
	bool is_hidden = !shows_users && record->persistency == FACE_ON_DEMAND;
	json_t *per_s = json_object();

	for (enum counter counter = 0; counter < FACE_COUNTERS; counter++)
		json_object_set_new(per_s, counter_texts[counter].name,
		                    json_figure(rates->per_s[counter]));
	return json_pack("{s:I, s:s?, s:s?, s:b, s:o}", "id", (json_int_t)rates->id, "name",
	                 face_title(node, record), "remote", is_hidden ? NULL : record->remote_uri,
	                 "up", record->face->up, "per_s", per_s);
}

static json_t *faces_json(const struct node *node, const struct busiest *busiest, bool shows_users)
{
	if (!busiest->has_rates)
		return NULL;
	json_t *rows = json_array();

	for (size_t i = 0; i < busiest->count; i++) {
		const struct face_rates *rates = &busiest->faces[i];
		const struct face_record *record = faces_get(&node->faces, rates->id);

		if (record)
			json_array_append_new(rows, face_json(node, record, rates, shows_users));
	}
	return rows;
}

static json_t *red_json(const struct node *node, const struct forwarder_totals *totals)
{
	struct red_zones zones;

	if (!red_zones_read(node, totals, &zones))
		return NULL;
	return json_pack("{s:s, s:f, s:f, s:f, s:f, s:o, s:o}", "zone", red_zones_name(&zones),
	                 "occupancy", zones.occupancy, "rho1", zones.low, "rho2", zones.high,
	                 "pmax", zones.ceiling, "threshold", json_figure(zones.threshold),
	                 "top_score", json_figure(zones.top_score));
}

static json_t *links_json(const struct peers *peers)
{
	const struct network *file = peers->atlas->network;

	if (file->link_count > MOST_LINKS)
		return json_null();
	json_t *links = json_array();
	bool is_up[MOST_LINKS];

	liveness_links(peers, is_up);
	for (size_t i = 0; i < file->link_count; i++)
		json_array_append_new(links, json_pack("[i, i, b]", file->links[i].ends[0],
		                                       file->links[i].ends[1], is_up[i]));
	return links;
}

static json_t *map_json(const struct peers *peers)
{
	if (!peers)
		return NULL;
	json_t *network = network_json(peers);

	json_object_set_new(network, "links", links_json(peers));
	return network;
}

json_t *snapshot_json(struct daemon *daemon, bool shows_users)
{
	const struct node *node = daemon_node(daemon);
	const struct watch *watch = daemon->watch;
	const struct trend *trend = &watch->trend;
	struct forwarder_totals totals;

	watch_attend(daemon);
	forwarder_totals(&node->forwarder, &totals);
	return json_pack("{s:o, s:o, s:o, s:o, s:o, s:o, s:o?, s:b, s:O?, s:o?, s:o?}", "status",
	                 status_json(daemon), "now", now_json(trend), "history",
	                 history_json(trend), "busy", busy_json(daemon), "fetches",
	                 fetches_json(trend), "drops", drops_json(trend, &totals), "faces",
	                 faces_json(node, &watch->busiest, shows_users), "shows_users", shows_users,
	                 "hottest", shows_users ? watch->hottest : NULL, "red",
	                 red_json(node, &totals), "network", map_json(node->peers));
}

bool call_top(struct call *call, struct error *error __rte_unused)
{
	call_succeed(call, snapshot_json(call->daemon, call->privileged));
	return true;
}

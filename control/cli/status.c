/* `larder status`. */
#include "control/cli/client.h"
#include "control/cli/commands.h"
#include "control/text/number.h"
#include "control/text/quote.h"

static void print_node(const json_t *status)
{
	long seconds = (long)real_at(status, "uptime_s");
	const json_t *address;
	size_t index;

	printf("Node        %s, Larder %s, up %ld:%02ld:%02ld\n", QUOTE(text_at(status, "node")),
	       text_at(status, "version"), seconds / 3600, seconds / 60 % 60, seconds % 60);
	printf("Workers     %lld, poll %s, %s\n", number_at(status, "workers"),
	       text_at(status, "poll"),
	       flag_at(status, "hugepages") ? "hugepages" : "no hugepages");
	json_array_foreach(json_object_get(status, "listen"), index, address)
		printf("%-12s%s\n", index ? "" : "Listening",
		       QUOTE_PATH(json_string_value(address)));
	printf("Tables      faces %lld, routes %lld, pending Interests %lld\n",
	       number_at(status, "faces"), number_at(status, "routes"),
	       number_at(status, "pit_entries"));
}

static void print_ports(const json_t *ports)
{
	const json_t *port;
	size_t index;

	json_array_foreach(ports, index, port)
		printf("Port        %s %s, %s, MTU %lld, queues %lld, frames in %lld, out %lld, "
		       "missed %lld\n",
		       text_at(port, "name"), flag_at(port, "up") ? "up" : "down",
		       text_at(port, "address"), number_at(port, "mtu"), number_at(port, "queues"),
		       number_at(port, "rx_frames"), number_at(port, "tx_frames"),
		       number_at(port, "rx_missed") + number_at(port, "rx_no_buffer"));
}

static void print_cache(const json_t *cache, const json_t *popularity)
{
	printf("Cache       %s: %lld of %lld entries, %s of %s, hit ratio %.3f\n",
	       text_at(cache, "scheme"), number_at(cache, "entries"),
	       number_at(cache, "max_entries"), BYTES_TEXT(number_at(cache, "bytes")),
	       BYTES_TEXT(number_at(cache, "max_bytes")), real_at(cache, "hit_ratio"));
	if (json_is_object(popularity))
		printf("Popularity  periods %lld, names %lld, threshold %.3g, top score %.3g\n",
		       number_at(popularity, "periods"), number_at(popularity, "names"),
		       real_at(popularity, "threshold"), real_at(popularity, "top_score"));
}

static void print_counters(const char *title, json_t *counters, bool even_zero)
{
	const char *name;
	const json_t *count;
	bool any = false;

	printf("\n%s\n", title);
	json_object_foreach(counters, name, count) {
		if (even_zero || json_integer_value(count) != 0) {
			printf("  %-18s%16lld\n", name, json_integer_value(count));
			any = true;
		}
	}
	if (!any)
		puts("  none");
}

static void print_status(const json_t *status)
{
	print_node(status);
	print_ports(json_object_get(status, "ports"));
	print_cache(json_object_get(status, "cache"), json_object_get(status, "popularity"));
	print_counters("Counters", json_object_get(status, "counters"), true);
	print_counters("Drops", json_object_get(status, "drops"), false);
}

static bool show_status(const struct invocation *invocation, struct error *error)
{
	return client_show(invocation, CLIENT_REQUEST(invocation, NULL), print_status, error);
}

const struct command command_status = {
	.name = "status",
	.summary = "Show a running forwarder's state and counters",
	.options = CLIENT_OPTIONS(),
	.run = show_status,
};

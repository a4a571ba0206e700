/* `larder-bench traffic`: runs the cases, and prints their rows. */
#include <inttypes.h>
#include <stdlib.h>

#include "bench/commands.h"
#include "bench/traffic/rounds.h"
#include "control/cli/client.h"
#include "control/text/number.h"
#include "control/tools/process.h"

#define LEAST_HIT_RATIO 0.99

static void print_trials(const json_t *row)
{
	const json_t *trial;
	size_t i;

	json_array_foreach(json_object_get(row, "trials"), i, trial)
		printf("     trial at %10.0f/s: sent %10.0f/s, lost %7.3f%%, %s\n",
		       real_at(trial, "rate"), real_at(trial, "offered_per_s"),
		       100 * real_at(trial, "loss"), text_at(trial, "verdict"));
	if (json_object_get(row, "trials"))
		printf("     highest lossless rate: %.0f Interests a second\n",
		       real_at(row, "lossless_per_s"));
}

static void print_row(const json_t *row, bool is_first)
{
	const json_t *latency = json_object_get(row, "latency_us");
	char hits[16] = "-";

	if (json_is_real(json_object_get(row, "hit_ratio")))
		snprintf(hits, sizeof(hits), "%.1f%%", 100 * real_at(row, "hit_ratio"));
	if (is_first)
		puts("                                      hit                   latency, us\n"
		     "case      sent/s  answered/s   Gbps  ratio     loss       p50       p99     "
		     "p99.9");
	printf("%-4s %11.0f %11.0f %6.2f %6s %7.3f%% %9.1f %9.1f %9.1f\n", text_at(row, "case"),
	       real_at(row, "offered_per_s"), real_at(row, "exchanges_per_s"), real_at(row, "gbps"),
	       hits, 100 * real_at(row, "loss"), real_at(latency, "p50"), real_at(latency, "p99"),
	       real_at(latency, "p999"));
	print_trials(row);
	fflush(stdout);
}

static void warn_of_misses(const json_t *row)
{
	const json_t *ratio = json_object_get(row, "hit_ratio");

	if (json_is_real(ratio) && json_real_value(ratio) < LEAST_HIT_RATIO)
		fprintf(stderr,
		        "Only %.1f%% of the hit case came from a cache. Lower --names, or have "
		        "the\n"
		        "forwarder store all Data, as Larder does with `scheme: lce`.\n",
		        100 * json_real_value(ratio));
}

static bool consume(struct rounds *rounds, bool as_json, json_t *rows, struct error *error)
{
	const struct choices *cases = &rounds->orders->cases;

	for (size_t i = 0; i < cases->count; i++) {
		json_t *row = rounds_play(rounds, cases->each[i], error);

		if (!row)
			return false;
		json_array_append_new(rows, row);
		if (!as_json)
			print_row(row, i == 0);
		if (cases->each[i] == CASE_HIT)
			warn_of_misses(row);
	}
	if (!as_json)
		printf("\nChecked %s answers: %s wrong.\n", COUNT_TEXT(rounds->answered),
		       COUNT_TEXT(rounds->wrong));
	return true;
}

static bool produce(struct rounds *rounds, bool as_json, json_t *rows, struct error *error)
{
	fputs("ready to answer Interests\n", stderr);

	json_t *row = rounds_serve(rounds, error);

	if (row && !as_json)
		printf("Answered %s Interests in %.1f s; %s packets were not as expected.\n",
		       COUNT_TEXT(number_at(row, "produced")), real_at(row, "seconds"),
		       COUNT_TEXT(rounds->wrong));
	return json_array_append_new(rows, row) == 0;
}

/* Gives the number of wrong packets. */
static bool run(const struct invocation *invocation, const struct orders *orders, uint64_t *wrong,
                struct error *error)
{
	struct catalog *catalog = catalog_create(&orders->names);
	struct rounds *rounds = heap_aligned(sizeof(*rounds));
	json_t *rows = json_array();
	struct ends ends;

	process_catch_signals();
	rounds_init(rounds, orders, &ends, catalog);

	bool ran =
		ends_open(&ends, invocation, catalog, error) &&
		(ends.cables.consumer ? consume : produce)(rounds, invocation->json, rows, error);

	for (size_t i = 0; i < json_array_size(rows); i++)
		json_object_set_new(json_array_get(rows, i), "settings", orders_json(orders));
	if (ran && invocation->json)
		print_json(rows);
	*wrong = rounds->wrong;
	json_decref(rows);
	ends_close(&ends);
	rounds_free(rounds);
	free(rounds);
	catalog_free(catalog);
	return ran;
}

static bool traffic(const struct invocation *invocation, struct error *error)
{
	struct orders orders;
	uint64_t wrong = 0;
	bool ran =
		orders_read(&orders, invocation, error) && run(invocation, &orders, &wrong, error);

	orders_free(&orders);
	if (!ran || wrong == 0)
		return ran;
	/* Returning an error would print a second JSON value after the rows. */
	fprintf(stderr, "%s: %" PRIu64 " packets were altered, in pieces, or not this run's\n",
	        invocation->program->name, wrong);
	exit(EXIT_FAILED);
}

const struct command command_traffic = {
	.name = "traffic",
	.summary = "Load any NDN forwarder, over sockets or DPDK ports",
	.details =
		"It plays a consumer, a producer or both, from one core, and checks every answer.\n"
		"A LINK is a socket or a DPDK port:\n"
		"\n"
		"  unix:///PATH   tcp://HOST[:PORT]   udp://HOST[:PORT]\n"
		"  pci:ADDRESS   af_xdp:INTERFACE   af_packet:INTERFACE   vdev:NAME\n"
		"  memif:SOCKET   memif-server:SOCKET\n"
		"\n"
		"The consumer keeps a window full, unless it has --rate or --search. A producer\n"
		"alone runs until it is interrupted, and needs its consumer's --prefix,\n"
		"--components, --payload and --seed. Load only forwarders that are yours to load.",
	.options = traffic_options,
	.run = traffic,
};

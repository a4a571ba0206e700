/* `larder ping`, and its server. A probe is named PREFIX/ping/NUMBER, as ndnping names it. */
#include <math.h>
#include <stdlib.h>

#include "control/cli/commands.h"
#include "control/tools/object.h"
#include "control/tools/process.h"
#include "control/tools/producer.h"
#include "lookup/base/memory.h"

#define MAX_WAIT_MS 60000
#define MAX_PAYLOAD 8000
#define REPLY_FRESHNESS_MS 1000
/* No fewer than the probes that can be waiting: one a millisecond, for the longest timeout. */
#define MAX_PROBES 65536

struct pinger {
	struct uplink *uplink;
	struct name prefix; /* With its "ping". */
	struct tlv_writer name;
	bool json;
	uint64_t count, interval_ms, timeout_ms;
	uint64_t first_number;
	uint64_t sent, oldest; /* No probe before the oldest is waiting. */
	uint64_t received, nacked, lost;
	uint8_t nack_reason;
	double min_ms, max_ms, sum_ms, sum_of_squares;
	uint64_t sent_ns[MAX_PROBES]; /* 0 once a probe is settled. */
};

static void send_probe(struct pinger *pinger, uint64_t now_ns)
{
	char number[24];

	snprintf(number, sizeof(number), "%lu", pinger->first_number + pinger->sent);
	pinger->name.size = 0;
	tlv_write_bytes(&pinger->name, pinger->prefix.bytes, pinger->prefix.size);
	tlv_write_text(&pinger->name, COMPONENT_GENERIC, number);
	uplink_express(pinger->uplink, (struct interest_plan){.name = written_name(&pinger->name),
	                                                      .selectors = MUST_BE_FRESH,
	                                                      .lifetime_ms = pinger->timeout_ms});
	pinger->sent_ns[pinger->sent++ % MAX_PROBES] = now_ns;
}

/* Finds the waiting probe that a packet answers. */
static bool find_probe(const struct pinger *pinger, struct name name, uint64_t *probe)
{
	const uint8_t *end = name.bytes + name.size;
	struct tlv component = {0};
	char number[24] = "";

	if (tlv_read(name.bytes + pinger->prefix.size, end, &component) != end ||
	    component.length >= sizeof(number))
		return false;
	memcpy(number, component.value, component.length);
	*probe = strtoull(number, NULL, 10) - pinger->first_number;
	return *probe >= pinger->oldest && *probe < pinger->sent &&
	       pinger->sent_ns[*probe % MAX_PROBES];
}

static void on_reply(struct pinger *pinger, const struct packet *reply, uint64_t now_ns)
{
	uint8_t reason = reply->link.fields.nack_reason;
	uint64_t probe;

	if (!find_probe(pinger, hashed_name_view(&reply->name), &probe))
		return;
	double rtt_ms = (double)(now_ns - pinger->sent_ns[probe % MAX_PROBES]) / NS_PER_MS;

	pinger->sent_ns[probe % MAX_PROBES] = 0;
	if (reason) {
		pinger->nacked++;
		pinger->nack_reason = reason;
	} else {
		pinger->min_ms = pinger->received++ ? fmin(pinger->min_ms, rtt_ms) : rtt_ms;
		pinger->max_ms = fmax(pinger->max_ms, rtt_ms);
		pinger->sum_ms += rtt_ms;
		pinger->sum_of_squares += rtt_ms * rtt_ms;
	}
	if (!pinger->json && reason)
		printf("%lu: Nack (%s) in %.3f ms\n", probe + 1, object_nack_text(reason), rtt_ms);
	else if (!pinger->json)
		printf("%lu: reply of %u bytes in %.3f ms\n", probe + 1, reply->content_size,
		       rtt_ms);
}

/* Settles the probes whose time is up, and returns when the next one's will be. */
static uint64_t expire(struct pinger *pinger, uint64_t now_ns)
{
	for (; pinger->oldest < pinger->sent; pinger->oldest++) {
		uint64_t sent_ns = pinger->sent_ns[pinger->oldest % MAX_PROBES];
		uint64_t expiry_ns = sent_ns + pinger->timeout_ms * NS_PER_MS;

		if (sent_ns == 0)
			continue;
		if (expiry_ns > now_ns)
			return expiry_ns;
		pinger->lost++;
		if (!pinger->json)
			printf("%lu: no reply in %lu ms\n", pinger->oldest + 1, pinger->timeout_ms);
	}
	return NEVER_NS;
}

static bool probe_until_done(struct pinger *pinger, struct error *error)
{
	for (uint64_t due_ns = 0;;) {
		uint64_t now_ns = process_now_ns();
		struct packet reply;

		if (now_ns >= due_ns) {
			send_probe(pinger, now_ns);
			due_ns = pinger->sent == pinger->count
			                 ? NEVER_NS
			                 : now_ns + pinger->interval_ms * NS_PER_MS;
		}
		uint64_t expiry_ns = expire(pinger, now_ns);
		uint64_t deadline_ns = RTE_MIN(due_ns, expiry_ns);

		fflush(stdout);
		if (deadline_ns == NEVER_NS)
			return true;
		enum uplink_event event =
			uplink_await(pinger->uplink, pinger->prefix, deadline_ns, &reply, error);

		if (event >= UPLINK_STOPPED)
			return event == UPLINK_STOPPED;
		if (event != UPLINK_DEADLINE)
			on_reply(pinger, &reply, process_now_ns());
	}
}

/* Probes that still wait when a signal comes are neither answered nor lost. */
static void summarise(const struct pinger *pinger, const struct error *failure)
{
	uint64_t failed = pinger->nacked + pinger->lost;
	double loss = failed ? (double)failed / (double)(failed + pinger->received) : 0;
	double replies = fmax((double)pinger->received, 1);
	double mean_ms = pinger->sum_ms / replies;
	double deviation_ms = sqrt(fmax(pinger->sum_of_squares / replies - mean_ms * mean_ms, 0));

	if (!pinger->json) {
		printf("\nSent %lu, replies %lu, Nacks %lu, timeouts %lu, loss %.1f%%\n",
		       pinger->sent, pinger->received, pinger->nacked, pinger->lost, 100 * loss);
		if (pinger->received)
			printf("Round trip min %.3f, mean %.3f, max %.3f, deviation %.3f ms\n",
			       pinger->min_ms, mean_ms, pinger->max_ms, deviation_ms);
		return;
	}
	char *uri = uri_text(pinger->prefix);
	json_t *rtt = pinger->received
	                      ? json_pack("{s:f, s:f, s:f, s:f}", "min", pinger->min_ms, "mean",
	                                  mean_ms, "max", pinger->max_ms, "deviation", deviation_ms)
	                      : NULL;
	json_t *summary =
		json_pack("{s:s, s:I, s:I, s:I, s:I, s:f, s:o?, s:s*}", "name", uri, "sent",
	                  (json_int_t)pinger->sent, "replies", (json_int_t)pinger->received,
	                  "nacks", (json_int_t)pinger->nacked, "timeouts", (json_int_t)pinger->lost,
	                  "loss", loss, "rtt_ms", rtt, "error", failure ? failure->text : NULL);

	print_json(summary);
	json_decref(summary);
	free(uri);
}

static bool explain_silence(const struct pinger *pinger, struct error *error)
{
	return fail(error, "no reply from %s: %s; check that a ping server is running there",
	            NAME_TEXT(pinger->prefix),
	            pinger->nacked ? object_nack_text(pinger->nack_reason)
	            : pinger->lost ? "timed out"
	                           : "interrupted");
}

static bool run_pinger(struct pinger *pinger, struct error *error)
{
	if (!pinger->json)
		printf("Pinging %s through %s\n", NAME_TEXT(pinger->prefix),
		       uplink_uri(pinger->uplink));

	bool answered = probe_until_done(pinger, error) &&
	                (pinger->received > 0 || explain_silence(pinger, error));

	summarise(pinger, answered ? NULL : error);
	fflush(stdout);
	return answered;
}

static bool ask(const struct invocation *invocation, struct name prefix, struct error *error)
{
	struct pinger *pinger = heap_zeroed(sizeof(*pinger));

	pinger->prefix = prefix;
	pinger->json = invocation->json;
	pinger->interval_ms = 1000;
	pinger->timeout_ms = INTEREST_DEFAULT_LIFETIME_MS;
	/* No cache has an answer to a random number. */
	pinger->first_number = process_random() >> 1;
	if (option_count(invocation, "count", 1, INT64_MAX, &pinger->count, error) &&
	    option_count(invocation, "interval", 1, INTEREST_MAX_LIFETIME_MS, &pinger->interval_ms,
	                 error) &&
	    option_count(invocation, "timeout", 1, MAX_WAIT_MS, &pinger->timeout_ms, error))
		pinger->uplink = uplink_open(invocation, error);

	bool answered = pinger->uplink && run_pinger(pinger, error);

	uplink_close(pinger->uplink);
	tlv_writer_free(&pinger->name);
	free(pinger);
	return answered;
}

static bool echo(void *context, const struct packet *interest, struct tlv_writer *out,
                 struct error *error __rte_unused)
{
	static const uint8_t payload[MAX_PAYLOAD];
	const uint64_t *size = context;

	build_data(out, &(struct data_plan){.name = {interest->name.bytes, interest->name.key_size},
	                                    .freshness_ms = REPLY_FRESHNESS_MS,
	                                    .content = payload,
	                                    .content_size = *size});
	return true;
}

static bool serve(const struct invocation *invocation, struct name prefix, struct error *error)
{
	uint64_t size = 0;
	struct producer producer = {prefix, echo, &size, prefix, "", NULL};
	struct uplink *uplink = option_count(invocation, "size", 0, MAX_PAYLOAD, &size, error)
	                                ? uplink_open(invocation, error)
	                                : NULL;
	bool served = uplink && producer_serve(&producer, uplink, invocation->json, error);

	uplink_close(uplink);
	return served;
}

static bool ping(const struct invocation *invocation, struct error *error)
{
	bool serves = option_text(invocation, "serve") != NULL;
	struct tlv_writer prefix = {0};

	if (!serves && option_text(invocation, "size"))
		return fail(error, "--size goes with --serve, since the server makes the replies");
	if (serves && (option_text(invocation, "count") || option_text(invocation, "interval") ||
	               option_text(invocation, "timeout")))
		return fail(error, "--count, --interval and --timeout do not go with --serve");
	process_catch_signals();

	bool good = object_parse_name(invocation->operands[0], &prefix, error);

	tlv_write_text(&prefix, COMPONENT_GENERIC, "ping");
	good = good && (serves ? serve : ask)(invocation, written_name(&prefix), error);
	tlv_writer_free(&prefix);
	return good;
}

static const struct command_option options[] = {
	{"count", 'c', "N", "Stop after N probes (default: on SIGINT)"},
	{"interval", 'i', "MS", "Time between probes (default 1000)"},
	{"timeout", 't', "MS", "Time to wait for each reply (default 4000)"},
	{"serve", 0, NULL, "Answer probes, until SIGINT or SIGTERM"},
	{"size", 's', "BYTES", "With --serve: content in each reply (default 0)"},
	TRANSPORT_OPTION,
	{0},
};

const struct command command_ping = {
	.name = "ping",
	.operands = "PREFIX",
	.fewest = 1,
	.most = 1,
	.summary = "Measure the round trip to a prefix, or answer such probes",
	.details =
		"It asks for PREFIX/ping/NUMBER, which `larder ping --serve PREFIX` and\n"
		"ndnpingserver answer. The exit status is 0 if any reply came, and 1 if none did\n"
		"or the forwarder went away.\n\n" TRANSPORT_DETAILS,
	.options = options,
	.run = ping,
};

#include "bench/traffic/orders.h"

#include <stdlib.h>
#include <strings.h>

#include "lookup/uri.h"

#define MOST_WINDOW (1 << 20)
#define CLOSED_WINDOW 512
/* What a UDP socket with Linux's default buffer holds, of 1,000-byte Data. */
#define UDP_WINDOW 64
/* Wide enough that a paced loop is open, unless the forwarder has fallen far behind. */
#define OPEN_WINDOW 16384

const struct command_option traffic_options[] = {
	{"consumer", 0, "LINK", "Send Interests on this link"},
	{"producer", 0, "LINK", "Answer Interests on this link; on a socket, register the prefix"},
	{"listen", 0, "URI", "Answer Interests that are routed to this udp:// address"},
	{"no-register", 0, NULL, "Leave the producer's route to you"},
	{"peer", 0, "MAC", "The forwarder's address, for a consumer on a DPDK port"},
	{"mtu", 0, "BYTES", "A DPDK port's MTU (default: the interface's, or 1500)"},
	{"cpu", 0, "N", "Poll on this CPU (default: any)"},
	{"case", 0, "LIST", "Any of hit, miss and zipf, with commas between (default: all)"},
	{"prefix", 0, "NAME", "What every name starts with (default: /larder-bench)"},
	{"components", 0, "N[-M]", "Components after the prefix, 2 to 24 (default: 4-8)"},
	{"payload", 0, "BYTES", "Content in each Data, 8 to 8000 (default: 100)"},
	{"names", 0, "N", "Names in the hit case, which the cache must hold (default: 10000)"},
	{"catalog", 0, "N", "Names in the zipf case (default: 1e6)"},
	{"zipf", 0, "EXPONENT", "The Zipf exponent, 0 to 4 (default: 0.8)"},
	{"lifetime", 0, "MS", "After this an Interest is lost, 100 to 4000 (default: 4000)"},
	{"window", 0, "N", "Interests awaited at once (default: 512; 64 on UDP; 16384 if paced)"},
	{"rate", 0, "N", "Send this many Interests a second, or begin the search there"},
	{"search", 0, NULL, "Find the highest rate that loses nothing, as in RFC 2544"},
	{"precision", 0, "PERCENT", "How close the search comes (default: 2)"},
	{"tolerance", 0, "PERCENT", "The loss that the search accepts (default: 0)"},
	{"duration", 0, "SECONDS", "Of a case, or of a search's trial (default: 5)"},
	{"warmup", 0, "SECONDS", "Traffic before measuring (default: 1)"},
	{"seed", 0, "N", "Decides the names and the requests (default: 1)"},
	{0},
};

static bool read_prefix(struct orders *orders, const struct invocation *invocation,
                        struct error *error)
{
	const char *given = option_text(invocation, "prefix");

	if (!uri_parse(given ? given : "/larder-bench", &orders->prefix, error))
		return fail_at(error, "--prefix");
	orders->names.prefix = written_name(&orders->prefix);
	return (orders->prefix.size > 0 && orders->prefix.size <= CATALOG_LONGEST_PREFIX) ||
	       fail(error, "--prefix: give at least one component, and at most %d bytes of TLV",
	            CATALOG_LONGEST_PREFIX);
}

static bool is_udp(const struct invocation *invocation, const char *option)
{
	const char *link = option_text(invocation, option);

	return link && strncasecmp(link, "udp", strlen("udp")) == 0;
}

static bool read_pace(struct orders *orders, const struct invocation *invocation,
                      struct error *error)
{
	bool has_udp = is_udp(invocation, "consumer") || is_udp(invocation, "producer") ||
	               is_udp(invocation, "listen");
	double precision_percent = 2;
	double tolerance_percent = 0;

	orders->pace = option_text(invocation, "search") ? PACE_SEARCH
	               : option_text(invocation, "rate") ? PACE_RATE
	                                                 : PACE_WINDOW;
	orders->window = orders->pace != PACE_WINDOW ? OPEN_WINDOW
	                 : has_udp                   ? UDP_WINDOW
	                                             : CLOSED_WINDOW;
	if (orders->pace != PACE_WINDOW && !option_text(invocation, "consumer"))
		return fail(error, "--rate and --search are for a consumer; add --consumer");
	if (orders->pace != PACE_SEARCH &&
	    (option_text(invocation, "precision") || option_text(invocation, "tolerance")))
		return fail(error, "--precision and --tolerance are for a search; add --search");

	bool good = option_count(invocation, "window", 1, MOST_WINDOW, &orders->window, error) &&
	            option_real(invocation, "rate", 1, 1e9, &orders->rate, error) &&
	            option_real(invocation, "precision", 0.01, 50, &precision_percent, error) &&
	            option_real(invocation, "tolerance", 0, 50, &tolerance_percent, error);

	orders->precision = precision_percent / 100;
	orders->tolerance = tolerance_percent / 100;
	return good;
}

bool orders_read(struct orders *orders, const struct invocation *invocation, struct error *error)
{
	uint64_t lifetime_ms = 0;

	*orders = (struct orders){.names.routes = 1,
	                          .cached_names = 10000,
	                          .catalog = 1000000,
	                          .zipf = 0.8,
	                          .duration_s = option_text(invocation, "consumer") ? 5 : 0,
	                          .warmup_s = 1};

	bool good =
		flags_read_choices(invocation, "case", "hit,miss,zipf", WORDS(case_names),
	                           &orders->cases, error) &&
		flags_read_names(invocation, &orders->names, error) &&
		read_prefix(orders, invocation, error) && read_pace(orders, invocation, error) &&
		option_count(invocation, "names", 1, UINT32_MAX, &orders->cached_names, error) &&
		option_count(invocation, "catalog", 1, UINT32_MAX, &orders->catalog, error) &&
		option_count(invocation, "lifetime", 100, INTEREST_DEFAULT_LIFETIME_MS,
	                     &lifetime_ms, error) &&
		option_real(invocation, "zipf", 0, 4, &orders->zipf, error) &&
		option_real(invocation, "duration", 0.01, 86400, &orders->duration_s, error) &&
		option_real(invocation, "warmup", 0, 86400, &orders->warmup_s, error);

	orders->names.lifetime_ms = lifetime_ms;
	return good;
}

void orders_free(struct orders *orders)
{
	tlv_writer_free(&orders->prefix);
}

json_t *orders_json(const struct orders *orders)
{
	static const char *const paces[] = {"window", "rate", "search"};
	const struct catalog_plan *names = &orders->names;
	char *prefix = uri_text(names->prefix);
	json_t *json = json_pack(
		"{s:s, s:s, s:[i, i], s:I, s:I, s:I, s:f, s:i, s:I, s:f, s:f, s:I}", "pace",
		paces[orders->pace], "prefix", prefix, "components", names->fewest_components,
		names->most_components, "payload", (json_int_t)names->payload, "names",
		(json_int_t)orders->cached_names, "catalog", (json_int_t)orders->catalog, "zipf",
		orders->zipf, "lifetime_ms", names->lifetime_ms ?: INTEREST_DEFAULT_LIFETIME_MS,
		"window", (json_int_t)orders->window, "duration_s", orders->duration_s, "warmup_s",
		orders->warmup_s, "seed", (json_int_t)names->seed);

	free(prefix);
	return json;
}

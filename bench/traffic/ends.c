#include "bench/traffic/ends.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "bench/traffic/port_cable.h"
#include "control/text/quote.h"
#include "control/text/words.h"
#include "control/tools/process.h"
#include "control/tools/producer.h"
#include "dataplane/runtime/eal.h"

#define LINK_PATIENCE_S 15
#define LINK_POLL_MS 10
/* For a forwarder to take up a new link or route. Larder looks at its links every 50 ms. */
#define SETTLE_MS 200
/* Room for a PIT token or a congestion mark. */
#define LINK_FIELDS_SIZE 48

static const struct {
	const char *word;
	enum port_driver driver;
	bool is_client;
} port_kinds[] = {
	{"pci", DRIVER_PCI, false},
	{"af_packet", DRIVER_AF_PACKET, false},
	{"af_xdp", DRIVER_AF_XDP, false},
	{"memif", DRIVER_MEMIF, true},
	{"memif-server", DRIVER_MEMIF, false},
	{"vdev", DRIVER_VDEV, false},
};

static bool blame(const struct end *end, struct error *error)
{
	return fail_at(error, "--%s %s", end->option, QUOTE_PATH(end->link));
}

/* DRIVER:DEVICE[,ARGUMENTS]. The spec's name owns all its strings. */
static bool read_port(struct end *end, unsigned mtu, struct error *error)
{
	struct port_spec *spec = &end->port;
	size_t kind;

	*spec = (struct port_spec){heap_text(end->link), .queues = 1, .mtu = mtu};
	spec->args = spec->name;
	strsep(&spec->args, ":");
	spec->device = strsep(&spec->args, ",");
	if (!spec->device || !*spec->device)
		return fail(error,
		            "give a socket such as udp://HOST, or a port such as af_xdp:eth1");
	if (!words_find(WORDS(port_kinds), spec->name, &kind))
		return words_refuse(WORDS(port_kinds), spec->name, error);
	spec->driver = port_kinds[kind].driver;
	spec->client = port_kinds[kind].is_client;
	return true;
}

static bool read_end(struct end *end, const struct invocation *invocation, const char *option,
                     struct error *error)
{
	const char *link = option_text(invocation, option);
	uint64_t mtu = 0;

	if (!link)
		return true;
	if (end->link)
		return fail(error, "give --%s or --%s, not both", end->option, option);
	end->option = option;
	end->link = link;
	return strstr(link, "://") || strcmp(option, "listen") == 0 ||
	       (option_count(invocation, "mtu", FACE_MIN_MTU, FRAME_MAX_SIZE, &mtu, error) &&
	        (read_port(end, mtu, error) || blame(end, error)));
}

static bool shares_port(const struct ends *ends)
{
	return ends->consumer.port.device && ends->producer.port.device &&
	       strcmp(ends->consumer.port.device, ends->producer.port.device) == 0;
}

static bool read_peer(const struct ends *ends, const struct invocation *invocation,
                      struct rte_ether_addr *peer, struct error *error)
{
	const struct port_spec *port = &ends->consumer.port;
	const char *given = option_text(invocation, "peer");

	/* What Larder's memif server and client call themselves. */
	*peer = (struct rte_ether_addr){{2, 0, 0, 0, 0, port->client ? 1 : 2}};
	if (given)
		return rte_ether_unformat_addr(given, peer) == 0 ||
		       fail(error, "--peer: expected an address such as 02:00:00:00:00:01, not %s",
		            QUOTE(given));
	return !port->device || port->driver == DRIVER_MEMIF ||
	       fail(error, "a consumer on a port needs the forwarder's MAC address; give --peer");
}

static bool start_eal(const struct ends *ends, const struct invocation *invocation,
                      struct error *error)
{
	const struct port_spec *ports[2];
	struct eal_plan plan = {.ports = ports};
	uint64_t chosen = 0;
	/* An isolated CPU is not in this process's mask, and may still be asked for. */
	uint64_t last_cpu = RTE_MIN(sysconf(_SC_NPROCESSORS_CONF), CPU_SETSIZE) - 1;

	if (!option_count(invocation, "cpu", 0, last_cpu, &chosen, error))
		return false;
	const unsigned cpu = chosen;

	plan.cpus = option_text(invocation, "cpu") ? &cpu : NULL;
	if (ends->consumer.port.device)
		ports[plan.port_count++] = &ends->consumer.port;
	if (ends->producer.port.device && !shares_port(ends))
		ports[plan.port_count++] = &ends->producer.port;
	for (size_t i = 0; i < plan.port_count; i++)
		plan.hugepage_bytes += EAL_BYTES + port_memory(ports[i], 1);
	return eal_start(&plan, error);
}

static void pause_ms(uint64_t ms)
{
	process_sleep_until(process_now_ns() + ms * NS_PER_MS);
}

static bool open_port(struct end *end, struct port_cable_plan plan, const struct catalog *catalog,
                      struct error *error)
{
	size_t needed = catalog_largest_data(catalog) + LINK_FIELDS_SIZE;

	plan.spec = &end->port;
	end->cable = port_cable_open(&plan, error);
	if (!end->cable)
		return false;
	const struct port *port = port_cable_port(end->cable);

	if (needed > port->mtu)
		return fail(
			error,
			"its MTU is %u, and the Data needs %zu; raise --mtu, or lower --payload",
			port->mtu, needed);
	if (!port->running)
		return fail(error, "no memif server is there; start the forwarder first");
	for (unsigned ms = 0; !port_link_is_up(port); ms += LINK_POLL_MS) {
		if (process_is_stopping())
			return fail(error, "interrupted");
		if (ms >= LINK_PATIENCE_S * 1000)
			return fail(error, "its link is still down after %d seconds",
			            LINK_PATIENCE_S);
		pause_ms(LINK_POLL_MS);
	}
	pause_ms(SETTLE_MS);
	return true;
}

static bool open_listener(struct end *end, struct error *error)
{
	struct address address;

	if (!address_parse(end->link, true, &address, error))
		return false;
	if (address.transport != TRANSPORT_UDP)
		return fail(error, "give a udp:// address; for any other link, use --producer");
	end->listener = socket(address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (end->listener < 0 ||
	    bind(end->listener, &address.any, address_socket_size(&address)) != 0)
		return fail(error, "cannot listen: %s", strerror(errno));
	end->cable = datagram_cable_create(end->listener, false);
	return true;
}

static bool open_end(struct end *end, const struct invocation *invocation,
                     struct port_cable_plan plan, const struct catalog *catalog,
                     struct error *error)
{
	if (!end->link)
		return true;
	if (end->port.device)
		return open_port(end, plan, catalog, error) || blame(end, error);
	if (strcmp(end->option, "listen") == 0)
		return open_listener(end, error) || blame(end, error);
	end->uplink = uplink_open_by(invocation, end->option, error);
	if (!end->uplink)
		return false;
	int fd = uplink_socket(end->uplink);

	end->cable = uplink_address(end->uplink)->transport == TRANSPORT_UDP
	                     ? datagram_cable_create(fd, true)
	                     : stream_cable_create(fd);
	return true;
}

static bool register_prefix(const struct end *end, const struct catalog *catalog,
                            struct error *error)
{
	if (!producer_register(end->uplink, catalog->plan.prefix, error))
		return false;
	/* NFD answers the command before its FIB has the route. */
	pause_ms(SETTLE_MS);
	return true;
}

bool ends_open(struct ends *ends, const struct invocation *invocation,
               const struct catalog *catalog, struct error *error)
{
	struct port_cable_plan plan = {0};

	*ends = (struct ends){.consumer.listener = -1, .producer.listener = -1};
	if (!read_end(&ends->consumer, invocation, "consumer", error) ||
	    !read_end(&ends->producer, invocation, "producer", error) ||
	    !read_end(&ends->producer, invocation, "listen", error))
		return false;
	if (!ends->consumer.link && !ends->producer.link)
		return fail(error, "give --consumer, --producer or both, each with a link such as "
		                   "unix:///run/nfd/nfd.sock");
	plan.is_shared = shares_port(ends);
	if (!read_peer(ends, invocation, &plan.forwarder, error) ||
	    !start_eal(ends, invocation, error) ||
	    !open_end(&ends->consumer, invocation, plan, catalog, error))
		return false;
	plan.index = 1;
	if (!plan.is_shared && !open_end(&ends->producer, invocation, plan, catalog, error))
		return false;
	ends->cables = (struct cables){ends->consumer.cable, plan.is_shared ? ends->consumer.cable
	                                                                    : ends->producer.cable};
	return !ends->producer.uplink || option_text(invocation, "no-register") ||
	       register_prefix(&ends->producer, catalog, error);
}

static void close_end(struct end *end)
{
	if (end->cable)
		end->cable->close(end->cable);
	if (end->listener >= 0)
		close(end->listener);
	uplink_close(end->uplink);
	free(end->port.name);
}

void ends_close(struct ends *ends)
{
	close_end(&ends->consumer);
	close_end(&ends->producer);
}

static bool check_end(const struct end *end, struct error *error)
{
	int failure = end->cable ? end->cable->failure : 0;

	if (failure == 0)
		return true;
	error_format(error, "%s",
	             failure == EPROTO ? "what comes back is not NDN; check the address"
	             : failure == ECONNRESET || failure == EPIPE
	                     ? "the forwarder closed the connection"
	             : failure == ECONNREFUSED ? "no forwarder listens there"
	                                       : strerror(failure));
	return blame(end, error);
}

bool ends_check(const struct ends *ends, struct error *error)
{
	return check_end(&ends->consumer, error) && check_end(&ends->producer, error);
}

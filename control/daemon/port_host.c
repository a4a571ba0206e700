#include "control/daemon/port_host.h"

#include "control/daemon/log.h"
#include "control/daemon/neighbour_wire.h"
#include "control/daemon/port_faces.h"

#define WARNING_INTERVAL_NS (60 * NS_PER_SECOND)

static void send_frame(const struct port_host *host, const uint8_t *bytes, size_t size)
{
	struct daemon *daemon = host->daemon;
	struct rte_mbuf *frame = frame_copy(&daemon->places[0].buffers, 0, bytes, size);

	if (frame)
		cores_send_raw(&daemon->cores, host->port - daemon->ports, frame);
	else
		daemon->node->forwarder.control_counts[COUNT_DROP_NO_BUFFER]++;
}

static void solicit(void *context, const struct ip_address *address,
                    const struct rte_ether_addr *station)
{
	const struct port_host *host = context;
	uint8_t frame[FRAME_LARGE_SIZE];

	send_frame(host, frame, neighbour_solicit(host->port, address, station, frame));
}

static void changed(void *context, const struct neighbour *neighbour)
{
	const struct port_host *host = context;

	port_faces_follow_hop(host->daemon, neighbour);
}

void port_host_init(struct port_host *host, struct daemon *daemon, struct port *port)
{
	*host = (struct port_host){.daemon = daemon,
	                           .port = port,
	                           .neighbours = {.refresh_ns = port->ip.refresh_s * NS_PER_SECOND,
	                                          .context = host,
	                                          .solicit = solicit,
	                                          .changed = changed}};
}

void port_host_free(struct port_host *host)
{
	neighbours_free(&host->neighbours);
}

/* Others may remember another station for an address, or have given up on it. */
static void announce(const struct port_host *host)
{
	const struct ip_settings *settings = &host->port->ip;
	uint8_t frame[FRAME_LARGE_SIZE];

	for (unsigned i = 0; i < settings->count; i++)
		send_frame(host, frame,
		           neighbour_announce(host->port, &settings->subnets[i].own, frame));
}

void port_host_tick(struct port_host *host)
{
	if (host->port->is_up && !host->has_announced) {
		announce(host);
		neighbours_doubt(&host->neighbours);
	}
	host->has_announced = host->port->is_up;
	if (host->port->is_up)
		neighbours_tick(&host->neighbours, clock_now(&host->daemon->cores.clock));
}

static void warn_of_rival(struct port_host *host, const struct claim *claim, uint64_t now_ns)
{
	char address[INET6_ADDRSTRLEN];
	char mac[RTE_ETHER_ADDR_FMT_SIZE];

	if (now_ns < host->next_warning_ns)
		return;
	host->next_warning_ns = now_ns + WARNING_INTERVAL_NS;
	rte_ether_format_addr(mac, sizeof(mac), &claim->mac);
	log_warning("port %s: the station %s also claims %s; give one of them another address",
	            host->port->name, mac, ip_address_format(&claim->address, address));
}

void port_host_receive(struct port_host *host, struct rte_mbuf *frame)
{
	uint64_t now_ns = clock_now(&host->daemon->cores.clock);
	uint8_t answer[FRAME_LARGE_SIZE];
	struct claim claim;
	size_t size =
		neighbour_answer(host->port, frame_bytes(frame), frame->data_len, &claim, answer);

	rte_pktmbuf_free(frame);
	if (size > 0)
		send_frame(host, answer, size);
	if (ip_is_own(&host->port->ip, &claim.address))
		warn_of_rival(host, &claim, now_ns);
	else if (claim.address.family)
		neighbours_hear(&host->neighbours, &claim.address, &claim.mac, claim.overrides,
		                now_ns);
	else if (size == 0)
		host->daemon->node->forwarder.control_counts[COUNT_DROP_NOT_FOR_US]++;
}

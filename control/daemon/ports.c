#include "control/daemon/ports.h"

#include <stdlib.h>

#include "control/daemon/log.h"
#include "control/daemon/port_faces.h"
#include "dataplane/faces/device.h"

/* Few drivers interrupt on a change of link, so it is polled. */
#define POLL_NS (50 * NS_PER_MS)
#define POLLS_PER_REDIAL 10

struct port_watch {
	struct event *timer;
	unsigned polls_down[MAX_PORTS];
	struct port_host hosts[MAX_PORTS];
};

static void warn_of_far_workers(const struct daemon *daemon, const struct port *port)
{
	for (size_t i = 0; i < daemon->config->sizes.workers; i++) {
		const struct placement *place = &daemon->places[i].placement;

		if (port->driver == DRIVER_PCI && port->numa_node >= 0 && place->bound &&
		    place->numa_node != port->numa_node) {
			log_warning(
				"port %s is on NUMA node %d and worker %zu is on node %d, which is "
				"slower; choose `cpus` beside the port",
				port->name, port->numa_node, i, place->numa_node);
			return;
		}
	}
}

bool ports_open(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;

	for (size_t i = 0; i < config->port_count; i++) {
		if (!port_open(&daemon->ports[i], &config->ports[i].spec, i, config->sizes.workers,
		               error)) {
			error_prefix(error, "cannot open %s", config->ports[i].spec.name);
			return daemon_blame(daemon, config->ports[i].line, "ports", error);
		}
		daemon->port_count++;
		warn_of_far_workers(daemon, &daemon->ports[i]);
	}
	return true;
}

static void set_link_state(struct daemon *daemon, struct port *port, bool up)
{
	port->is_up = up;
	log_info("port %s is %s", port->name, up ? "up" : "down");
	port_faces_follow_link(daemon, port);
}

static void restart(void *owner __rte_unused, void *object)
{
	struct port *port = object;

	port_restart(port);
}

static void check_links(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;

	for (struct port *port = daemon->ports; port < daemon->ports + daemon->port_count; port++) {
		unsigned *polls_down = &daemon->port_watch->polls_down[port - daemon->ports];
		bool up = port_link_is_up(port);

		*polls_down = up ? 0 : *polls_down + 1;
		if (up != port->is_up)
			set_link_state(daemon, port, up);
		port_host_tick(ports_host(daemon, port));
		if (!up && port->redials && *polls_down % POLLS_PER_REDIAL == 0) {
			RCU_PUBLISH(port->running, false);
			rcu_defer(&daemon_node(daemon)->forwarder.rcu, restart, NULL, port);
		}
	}
}

void ports_watch(struct daemon *daemon)
{
	struct timeval interval = timeval_of(POLL_NS);

	if (daemon->port_count == 0)
		return;
	memif_guard(&daemon->node->forwarder.rcu);
	daemon->port_watch = heap_zeroed(sizeof(*daemon->port_watch));
	for (struct port *port = daemon->ports; port < daemon->ports + daemon->port_count; port++) {
		port_host_init(ports_host(daemon, port), daemon, port);
		port->is_up = port_link_is_up(port);
		if (!port->is_up)
			log_info("port %s is down, until its link or its peer comes up",
			         port->name);
	}
	daemon->port_watch->timer = event_new(daemon->events, -1, EV_PERSIST, check_links, daemon);
	event_add(daemon->port_watch->timer, &interval);
}

void ports_close(struct daemon *daemon)
{
	memif_guard(NULL);
	if (daemon->port_watch)
		event_free(daemon->port_watch->timer);
	for (size_t i = 0; daemon->port_watch && i < daemon->port_count; i++)
		port_host_free(&daemon->port_watch->hosts[i]);
	free(daemon->port_watch);
	for (size_t i = 0; i < daemon->port_count; i++)
		port_close(&daemon->ports[i]);
}

struct port_host *ports_host(const struct daemon *daemon, const struct port *port)
{
	return &daemon->port_watch->hosts[port - daemon->ports];
}

void ports_poll_soon(struct daemon *daemon)
{
	event_active(daemon->port_watch->timer, EV_TIMEOUT, 0);
}

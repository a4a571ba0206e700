#include "control/daemon/daemon.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/random.h>

#include "control/daemon/apply.h"
#include "control/daemon/control_socket.h"
#include "control/daemon/http.h"
#include "control/daemon/log.h"
#include "control/daemon/network.h"
#include "control/daemon/ports.h"
#include "control/daemon/reload.h"
#include "control/daemon/resources.h"
#include "control/daemon/supervisor.h"
#include "control/daemon/taps.h"
#include "control/text/quote.h"
#include "control/tools/process.h"
#include "control/watch/watch.h"

/* How many bursts the control thread takes from a ring before its other work has a turn. */
#define BURSTS_PER_TURN 4

static void set_time(struct daemon *daemon)
{
	struct node *node = daemon->node;

	node->now_ns = RTE_MAX(node->now_ns, clock_now(&daemon->cores.clock));
	node->unix_offset_ms = process_wall_ms() - node->now_ns / NS_PER_MS;
}

struct node *daemon_node(struct daemon *daemon)
{
	set_time(daemon);
	event_active(daemon->timer, EV_TIMEOUT, 0);
	return daemon->node;
}

bool daemon_blame(const struct daemon *daemon, unsigned line, const char *key, struct error *error)
{
	if (line == 0)
		return fail_at(error, "%s (by default)", key);
	return fail_at(error, "%s:%u: %s", QUOTE_PATH(daemon->config->path), line, key);
}

static void on_timer(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;

	set_time(daemon);

	uint64_t now_ns = daemon->node->now_ns;
	uint64_t deadline_ns = node_tick(daemon->node);
	struct timeval wait = timeval_of(deadline_ns > now_ns ? deadline_ns - now_ns : 0);

	if (deadline_ns != NEVER_NS)
		event_add(daemon->timer, &wait);
}

static void manage(struct daemon *daemon, struct rte_mbuf *frame)
{
	node_manage(daemon_node(daemon), frame_bytes(frame), frame->data_len);
	rte_pktmbuf_free(frame);
}

static void drain(struct daemon *daemon, struct rte_ring *ring,
                  void (*take)(struct daemon *daemon, struct rte_mbuf *frame))
{
	struct rte_mbuf *frames[BURST];

	for (unsigned turn = 0; turn < BURSTS_PER_TURN; turn++) {
		unsigned count = frame_ring_take(ring, frames);

		if (count == 0)
			return;
		for (unsigned i = 0; i < count; i++)
			take(daemon, frames[i]);
	}
	eventfd_write(daemon->cores.control_bell, 1);
}

static void on_bell(evutil_socket_t fd, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;
	eventfd_t rings;

	eventfd_read(fd, &rings);
	/* A worker may have rung only for the node to be ticked. */
	daemon_node(daemon);
	drain(daemon, daemon->cores.management, manage);
	drain(daemon, daemon->cores.strangers, links_meet_stranger);
	/* Pairs with the release in end_stream. */
	if (__atomic_exchange_n(&daemon->cores.streams_ended, false, __ATOMIC_ACQUIRE))
		links_reap(daemon);
}

static void on_stop(evutil_socket_t signal __rte_unused, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;

	event_base_loopbreak(daemon->events);
}

static void send_from_management(void *context, const uint8_t *bytes, size_t size)
{
	struct daemon *daemon = context;
	struct rte_mbuf *frame =
		frame_copy(&daemon->places[0].buffers, FACE_MANAGEMENT, bytes, size);

	if (frame)
		cores_inject(&daemon->cores, frame);
	else
		daemon->node->forwarder.control_counts[COUNT_DROP_NO_BUFFER]++;
}

static void wake_workers(void *context)
{
	struct daemon *daemon = context;

	cores_wake(&daemon->cores);
}

static bool make_loop(struct daemon *daemon, struct error *error)
{
	const int signals[RTE_DIM(daemon->signals)] = {SIGTERM, SIGINT, SIGHUP};

	daemon->events = event_base_new();
	if (!daemon->events)
		return fail(error, "cannot make an event loop; raise ulimit -n");
	signal(SIGPIPE, SIG_IGN);
	for (size_t i = 0; i < RTE_DIM(signals); i++) {
		daemon->signals[i] =
			evsignal_new(daemon->events, signals[i],
		                     signals[i] == SIGHUP ? reload_on_signal : on_stop, daemon);
		event_add(daemon->signals[i], NULL);
	}
	daemon->timer = evtimer_new(daemon->events, on_timer, daemon);
	return true;
}

static bool make_node(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	struct node_plan plan = {
		.forwarder = {.sizes = config->sizes,
	                      .scheme = config->scheme,
	                      .outlets = OUTLET_FIRST_PORT + daemon->port_count,
	                      .workers = daemon->places},
		.driver = {daemon, send_from_management, links_close, wake_workers,
	                   listeners_describe, links_request, network_log_changes},
		.management_outlet = OUTLET_MANAGEMENT,
		.unix_ms = process_wall_ms(),
	};

	if (getrandom(&plan.forwarder.seed, sizeof(plan.forwarder.seed), 0) < 0)
		return fail(error, "cannot get random bytes: %s", strerror(errno));
	daemon->cores.clock = clock_start();
	daemon->node = node_create(&plan, error);
	return daemon->node != NULL;
}

static bool make_cores(struct daemon *daemon, struct error *error)
{
	struct cores *cores = &daemon->cores;

	cores->forwarder = &daemon->node->forwarder;
	cores->ports = daemon->ports;
	cores->port_count = daemon->port_count;
	cores->busy_poll = daemon->config->busy_poll;
	if (!cores_init(cores, error))
		return false;
	daemon->bell = event_new(daemon->events, cores->control_bell, EV_READ | EV_PERSIST, on_bell,
	                         daemon);
	event_add(daemon->bell, NULL);
	ports_watch(daemon);
	return true;
}

bool daemon_start(struct daemon *daemon, struct config *config, struct error *error)
{
	struct changes changes;

	*daemon = (struct daemon){.config = config, .started_with = config};
	/* Ports take their hugepages before the tables, which can do without. */
	if (!make_loop(daemon, error) || !resources_acquire(daemon, error) ||
	    !ports_open(daemon, error) || !make_node(daemon, error) || !make_cores(daemon, error) ||
	    !listeners_open(daemon, error) || !control_socket_open(daemon, error))
		return false;
	watch_open(daemon);
	if (!http_open(daemon, error) || !network_open(daemon, error) ||
	    !apply_config(daemon, config, &changes, NULL, NULL, error))
		return false;
	/* Faces that connect at once are up before the first packet is forwarded. */
	daemon_node(daemon);
	event_base_loop(daemon->events, EVLOOP_NONBLOCK);
	cores_start(&daemon->cores);
	daemon->is_running = true;
	supervisor_open(daemon);
	return true;
}

void daemon_serve(struct daemon *daemon)
{
	/* A signal may have come while it started. */
	if (!event_base_got_break(daemon->events))
		event_base_dispatch(daemon->events);
}

static void free_loop(struct daemon *daemon)
{
	struct event *events[] = {daemon->timer, daemon->signals[0], daemon->signals[1],
	                          daemon->signals[2]};

	for (size_t i = 0; i < RTE_DIM(events); i++)
		if (events[i])
			event_free(events[i]);
	if (daemon->events)
		event_base_free(daemon->events);
}

void daemon_stop(struct daemon *daemon)
{
	supervisor_close(daemon);
	if (daemon->is_running)
		cores_stop(&daemon->cores);
	taps_close(daemon);
	if (daemon->node)
		node_shut_down(daemon->node);
	http_close(daemon);
	watch_close(daemon);
	control_socket_close(daemon);
	listeners_close(daemon);
	if (daemon->bell)
		event_free(daemon->bell);
	/* Frames in transmit rings and relays may borrow from the stores, so they go first. */
	ports_close(daemon);
	cores_free(&daemon->cores);
	node_destroy(daemon->node);
	network_close(daemon);
	resources_release(daemon);
	free_loop(daemon);
	reload_forget(daemon);
}

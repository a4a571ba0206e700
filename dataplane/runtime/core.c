#include "dataplane/runtime/core.h"

#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <rte_launch.h>

#include "dataplane/faces/datagram.h"
#include "dataplane/faces/ip_fragments.h"
#include "dataplane/faces/stream.h"
#include "dataplane/runtime/pool.h"

/* From here on, the management ring takes no two commands in a row from one face. */
#define CROWDED_RING (CONTROL_RING_SIZE / 4 * 3)
/* The rest of it is for peers' messages, so that no application can silence their heartbeats. */
#define MOST_COMMANDS (CONTROL_RING_SIZE / 8 * 7)

/* The control thread may be slow, and must not then hold the buffers that forwarding needs. */
static void send_to_control(struct core *core, struct rte_ring *ring, struct rte_mbuf *frame)
{
	if (rte_ring_count(ring) >= BURST && pool_is_low(frame->pool))
		worker_drop(core->worker, frame, COUNT_DROP_RING_FULL);
	else
		worker_count(core->worker, COUNT_DROP_RING_FULL, frame_ring_put(ring, &frame, 1));
	core->control_is_due = true;
}

static bool crowds_others_out(struct core *core, const struct rte_mbuf *frame)
{
	unsigned waiting = rte_ring_count(core->all->management);
	const uint8_t *bytes = frame_bytes(frame);
	struct lp_frame link = {0};
	struct tlv element;

	if (waiting < CROWDED_RING ||
	    (tlv_read(bytes, bytes + frame->data_len, &element) && element.type == LP_PACKET &&
	     lp_parse(&element, &link) && link.fields.envelope.kind))
		return false;
	bool is_repeat = link.fields.incoming_face == core->last_commander;

	core->last_commander = link.fields.incoming_face;
	return is_repeat || waiting >= MOST_COMMANDS;
}

static void send_to_management(void *context, struct rte_mbuf **frames,
                               struct face **faces __rte_unused, unsigned count)
{
	struct core *core = context;

	for (unsigned i = 0; i < count; i++)
		if (crowds_others_out(core, frames[i]))
			worker_drop(core->worker, frames[i], COUNT_DROP_RING_FULL);
		else
			send_to_control(core, core->all->management, frames[i]);
}

void core_take_stranger(struct core *core, struct rte_mbuf *frame, const struct endpoint *from)
{
	*frame_endpoint(frame) = *from;
	send_to_control(core, core->all->strangers, frame);
}

void core_take_bytes(struct core *core, uint32_t face, const uint8_t *bytes, size_t size)
{
	struct rte_mbuf *frame = frame_copy(&core->worker->buffers, face, bytes, size);

	if (unlikely(!frame)) {
		worker_count(core->worker, COUNT_DROP_NO_BUFFER, 1);
		return;
	}
	core->read[core->read_count++] = frame;
	if (core->read_count == BURST) {
		core->read_count = 0;
		worker_receive(core->worker, core->read, BURST, core->now_ns);
	}
}

/* Queue q of port p belongs to core (q + p) mod count, so that one-queue ports spread out too. */
static void share_port(struct core *core, size_t index)
{
	struct cores *cores = core->all;
	struct port *port = &cores->ports[index];
	unsigned self = core->worker->index;
	unsigned first_queue = (self + cores->count - index % cores->count) % cores->count;

	core->ports[index] =
		(struct core_port){.core = core,
	                           .port = port,
	                           .first_queue = first_queue,
	                           .sender = (first_queue % port->queues + index) % cores->count};
	if (port->ip.count > 0 && first_queue < port->queues)
		core->ports[index].fragments = heap_zeroed(sizeof(struct ip_fragments));
	core->has_queues |= first_queue < port->queues;
	core->worker->outlets[OUTLET_FIRST_PORT + index] =
		(struct outlet){.send = port_outlet, .context = &core->ports[index]};
}

static struct core *make_core(struct cores *cores, struct worker *worker)
{
	struct core *core = heap_aligned(sizeof(*core));

	core->all = cores;
	core->worker = worker;
	core->relay = frame_ring_create(WORKER_INBOX_SIZE);
	core->epoll = epoll_create1(EPOLL_CLOEXEC);
	core->bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	core->scratch = heap_aligned(CORE_SCRATCH_SIZE);
	core->ports = heap_aligned(cores->port_count * sizeof(*core->ports));
	courier_init(&core->relays, cores->count);
	worker->read_cycles = rte_rdtsc;
	worker->outlets[OUTLET_MANAGEMENT] =
		(struct outlet){.send = send_to_management, .context = core};
	worker->outlets[OUTLET_STREAM] = (struct outlet){.send = stream_outlet, .context = core};
	worker->outlets[OUTLET_DATAGRAM] =
		(struct outlet){.send = datagram_outlet, .context = core};
	for (size_t i = 0; i < cores->port_count; i++)
		share_port(core, i);
	return core;
}

bool cores_init(struct cores *cores, struct error *error)
{
	/* The bell is never read: each write is an edge. */
	struct epoll_event ring = {EPOLLIN | EPOLLET, {.u64 = watch_tag(WATCH_BELL, 0)}};

	cores->count = cores->forwarder->worker_count;
	cores->each = heap_zeroed(cores->count * sizeof(struct core *));
	cores->control_bell = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	cores->management = frame_ring_create(CONTROL_RING_SIZE);
	cores->strangers = frame_ring_create(CONTROL_RING_SIZE);
	for (unsigned i = 0; i < cores->count; i++)
		cores->each[i] = make_core(cores, cores->forwarder->workers[i]);
	for (unsigned i = 0; i < cores->count; i++) {
		struct core *core = cores->each[i];

		for (unsigned to = 0; to < cores->count; to++)
			core->relays.parcels[to].ring = cores->each[to]->relay;
		if (cores->control_bell < 0 ||
		    epoll_ctl(core->epoll, EPOLL_CTL_ADD, core->bell, &ring) != 0)
			return fail(error,
			            "too few file descriptors for %u workers; raise ulimit -n",
			            cores->count);
	}
	return true;
}

void cores_start(struct cores *cores)
{
	unsigned lcore = rte_get_next_lcore(-1, true, false);

	for (unsigned i = 0; i < cores->count; i++, lcore = rte_get_next_lcore(lcore, true, false))
		rte_eal_remote_launch(core_run, cores->each[i], lcore);
}

void cores_wake(struct cores *cores)
{
	for (unsigned i = 0; i < cores->count; i++)
		core_wake(cores->each[i]);
}

void cores_stop(struct cores *cores)
{
	RELAXED_STORE(cores->stopping, true);
	cores_wake(cores);
	rte_eal_mp_wait_lcore();
}

void cores_free(struct cores *cores)
{
	if (!cores->each)
		return;
	for (unsigned i = 0; i < cores->count; i++) {
		struct core *core = cores->each[i];

		frame_ring_destroy(core->relay);
		courier_free(&core->relays);
		close(core->epoll);
		close(core->bell);
		free(core->scratch);
		for (size_t port = 0; port < cores->port_count; port++)
			free(core->ports[port].fragments);
		free(core->ports);
		free(core);
	}
	frame_ring_destroy(cores->management);
	frame_ring_destroy(cores->strangers);
	close(cores->control_bell);
	free(cores->each);
}

void cores_inject(struct cores *cores, struct rte_mbuf *frame)
{
	struct core *core = cores_owner(cores, frame_label(frame)->face);

	if (frame_ring_put(core->worker->inbox, &frame, 1) > 0)
		__atomic_fetch_add(&cores->forwarder->control_counts[COUNT_DROP_RING_FULL], 1,
		                   __ATOMIC_RELAXED);
	core_wake(core);
}

void cores_send_raw(struct cores *cores, size_t port, struct rte_mbuf *frame)
{
	struct core *core = cores->each[cores->each[0]->ports[port].sender];

	*frame_label(frame) = (struct frame_label){.sender = port};
	cores->forwarder->control_counts[COUNT_DROP_RING_FULL] +=
		frame_ring_put(core->relay, &frame, 1);
	core_wake(core);
}

void core_wake(struct core *core)
{
	/* Pairs with the fence in sleep_until: it sees our work, or we see that it sleeps. */
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	if (RELAXED_LOAD(core->asleep) &&
	    __atomic_exchange_n(&core->asleep, false, __ATOMIC_RELAXED))
		eventfd_write(core->bell, 1);
}

bool core_watch(struct core *core, int fd, enum watched kind, uint64_t number)
{
	struct epoll_event event = {EPOLLIN, {.u64 = watch_tag(kind, number)}};

	/* A socket that could not be watched is unwatched like any other. */
	RELAXED_ADD(core->sockets, 1);
	return epoll_ctl(core->epoll, EPOLL_CTL_ADD, fd, &event) == 0;
}

void core_unwatch(struct core *core, int fd)
{
	/* The core may have removed it already, on finding it closed. */
	epoll_ctl(core->epoll, EPOLL_CTL_DEL, fd, NULL);
	RELAXED_ADD(core->sockets, -1);
}

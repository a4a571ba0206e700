/* A core's loop: poll, flush, and then spin or sleep. */
#include <sched.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <time.h>

#include "dataplane/faces/datagram.h"
#include "dataplane/faces/stream.h"
#include "dataplane/runtime/core.h"

/* Ports cannot wake a core. After a frame it spins, then naps for an eighth of the quiet so far. */
#define SPIN_NS (200 * NS_PER_US)
#define SHORTEST_NAP_NS (20 * NS_PER_US)
#define LONGEST_NAP_NS NS_PER_MS
/* A core that polls ports asks the kernel about quiet sockets only this often. */
#define GATHER_INTERVAL_NS (100 * NS_PER_US)
/* Sockets are left unread while a ring holds more, so the kernel holds their senders back. */
#define RING_BACKLOG 512

static unsigned poll_ports(struct core *core)
{
	struct rte_mbuf *frames[BURST];
	unsigned total = 0;

	for (struct core_port *use = core->ports; use < core->ports + core->all->port_count;
	     use++) {
		for (unsigned queue = use->first_queue; queue < use->port->queues;
		     queue += core->all->count) {
			unsigned received = port_receive(use->port, queue, frames);

			if (received == 0)
				continue;
			total += received;
			worker_receive(core->worker, frames, port_classify(use, frames, received),
			               core->now_ns);
		}
	}
	if (total > 0)
		core->last_frame_ns = core->now_ns;
	return total;
}

static unsigned poll_relay(struct core *core)
{
	struct worker *worker = core->worker;
	struct rte_mbuf *frames[BURST];
	unsigned count = frame_ring_take(core->relay, frames);

	for (unsigned i = 0; i < count; i++) {
		struct face *face =
			face_get(&worker->forwarder->faces, frame_label(frames[i])->face);

		if (face)
			outlet_put(&worker->outlets[face->outlet], frames[i], face);
		else if (frame_label(frames[i])->face == 0) /* From cores_send_raw. */
			port_send_raw(&core->ports[frame_label(frames[i])->sender], frames[i]);
		else
			worker_drop(worker, frames[i], COUNT_DROP_NO_FACE);
	}
	return count;
}

static bool rings_are_backed_up(const struct cores *cores)
{
	for (unsigned i = 0; i < cores->count; i++)
		if (rte_ring_count(cores->each[i]->relay) > RING_BACKLOG ||
		    rte_ring_count(cores->forwarder->workers[i]->inbox) > RING_BACKLOG)
			return true;
	return false;
}

static void serve_event(struct core *core, const struct epoll_event *event)
{
	uint64_t number = event->data.u64 & (watch_tag(1, 0) - 1);

	switch (event->data.u64 >> WATCH_KIND_SHIFT) {
	case WATCH_STREAM:
		stream_serve(core, (uint32_t)number, event->events);
		break;
	case WATCH_DIALLED:
		datagram_serve_dialled(core, (uint32_t)number);
		break;
	case WATCH_LISTENER:
		datagram_serve_listener(core, (int)(uint32_t)number, (uint16_t)(number >> 32));
		break;
	default:
		break;
	}
}

/* Returns how many it served. The kernel reports the rest again. */
static int serve_events(struct core *core)
{
	int served = 0;

	while (served < core->event_count && !rings_are_backed_up(core->all))
		serve_event(core, &core->events[served++]);
	if (served < core->event_count)
		sched_yield();
	core->event_count = 0;
	if (core->read_count > 0)
		worker_receive(core->worker, core->read, core->read_count, core->now_ns);
	core->read_count = 0;
	return served;
}

static void flush(struct core *core)
{
	struct worker *worker = core->worker;

	worker_flush(worker);
	worker_count(worker, COUNT_DROP_RING_FULL, courier_flush(&core->relays));

	uint64_t to_wake = worker->handoffs.delivered | core->relays.delivered;

	worker->handoffs.delivered = core->relays.delivered = 0;
	for (; to_wake && !core->all->busy_poll; to_wake &= to_wake - 1)
		core_wake(core->all->each[__builtin_ctzll(to_wake)]);
	if (core->unflushed)
		streams_flush(core);
	if (core->control_is_due || worker->calls_control)
		eventfd_write(core->all->control_bell, 1);
	core->control_is_due = worker->calls_control = false;
}

static void gather(struct core *core, uint64_t timeout_ns)
{
	struct timespec timeout = {(time_t)(timeout_ns / NS_PER_SECOND),
	                           (long)(timeout_ns % NS_PER_SECOND)};
	int count = epoll_pwait2(core->epoll, core->events, CORE_MAX_EVENTS, &timeout, NULL);

	/* Before Linux 5.11, and in some sandboxes, a wait is in whole milliseconds. */
	if (count < 0 && errno != EINTR)
		count = epoll_wait(core->epoll, core->events, CORE_MAX_EVENTS,
		                   (int)((timeout_ns + NS_PER_MS - 1) / NS_PER_MS));
	core->event_count = count > 0 ? count : 0;
	core->next_gather_ns =
		count <= 0 && core->has_queues ? core->now_ns + GATHER_INTERVAL_NS : 0;
}

static bool has_work(const struct core *core)
{
	return !rte_ring_empty(core->relay) || worker_has_work(core->worker) ||
	       RELAXED_LOAD(core->all->stopping);
}

static void sleep_until(struct core *core, uint64_t deadline_ns)
{
	const struct rcu *rcu = &core->all->forwarder->rcu;
	uint64_t timeout_ns = deadline_ns > core->now_ns ? deadline_ns - core->now_ns : 0;

	RELAXED_STORE(core->asleep, true);
	/* Pairs with the fence in core_wake. */
	__atomic_thread_fence(__ATOMIC_SEQ_CST);
	rcu_leave(rcu, core->worker->index);
	gather(core, has_work(core) ? 0 : RTE_MIN(timeout_ns, 3600 * NS_PER_SECOND));
	rcu_enter(rcu, core->worker->index);
	RELAXED_STORE(core->asleep, false);
}

/* Returns whether it made a system call. */
static bool rest(struct core *core, bool queues_had_frames)
{
	const struct cores *cores = core->all;
	uint64_t quiet_ns = core->now_ns - core->last_frame_ns;

	if (queues_had_frames || cores->busy_poll ||
	    (core->has_queues && quiet_ns < SPIN_NS && !cores->crowded)) {
		bool gathers =
			RELAXED_LOAD(core->sockets) > 0 && core->now_ns >= core->next_gather_ns;
		bool yields = cores->crowded && !queues_had_frames;

		if (yields)
			sched_yield();
		if (gathers)
			gather(core, 0);
		return gathers || yields;
	}
	uint64_t deadline_ns = worker_deadline(core->worker);

	if (core->has_queues) {
		uint64_t nap_ns = RTE_MIN(quiet_ns / 8 + SHORTEST_NAP_NS, LONGEST_NAP_NS);

		deadline_ns = RTE_MIN(deadline_ns, core->now_ns + nap_ns);
	}
	sleep_until(core, deadline_ns);
	return true;
}

int core_run(void *argument)
{
	struct core *core = argument;
	struct worker *worker = core->worker;
	const struct cores *cores = core->all;
	const struct rcu *rcu = &cores->forwarder->rcu;
	uint64_t start_tsc = rte_rdtsc();

	prctl(PR_SET_NAME, "larder-worker");
	prctl(PR_SET_TIMERSLACK, NS_PER_US);
	rcu_enter(rcu, worker->index);
	while (!RELAXED_LOAD(cores->stopping)) {
		core->now_ns = RTE_MAX(core->now_ns, clock_at(&cores->clock, start_tsc));

		/* The inbox comes first, as what is there arrived before anything unread. */
		unsigned frames = worker_poll(worker, core->now_ns);

		frames += poll_ports(core);
		frames += poll_relay(core);

		bool worked = (core->event_count > 0 && serve_events(core) > 0) || frames > 0;

		flush(core);
		rcu_quiesce(rcu, worker->index);

		uint64_t end_tsc = rte_rdtsc();

		if (worked)
			worker_count(worker, COUNT_BUSY_CYCLES, end_tsc - start_tsc);
		start_tsc = rest(core, frames > 0) ? rte_rdtsc() : end_tsc;
	}
	rcu_leave(rcu, worker->index);
	return 0;
}

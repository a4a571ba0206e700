#include "control/daemon/supervisor.h"

#include <stdlib.h>
#include <unistd.h>

#include "control/daemon/log.h"
#include "control/text/number.h"
#include "control/text/quote.h"

/* In each of the manager's intervals, so that one late look is no alarm. */
#define LOOKS_PER_INTERVAL 8
#define SHORTEST_LOOK_NS NS_PER_MS

struct supervisor {
	int fd;
	struct sockaddr_un manager;
	socklen_t manager_size;

	struct event *look;
	/* The roll call: its RCU token, and a bit for each worker that has yet to answer. */
	uint64_t token, awaited;
	unsigned vain_looks;
};

static bool tell(const struct supervisor *supervisor, const char *state)
{
	return sendto(supervisor->fd, state, strlen(state), MSG_NOSIGNAL,
	              (const struct sockaddr *)&supervisor->manager, supervisor->manager_size) >= 0;
}

static void call_roll(struct daemon *daemon)
{
	struct supervisor *supervisor = daemon->supervisor;

	supervisor->token = rte_rcu_qsbr_start(daemon->node->forwarder.rcu.qsbr);
	supervisor->awaited = UINT64_MAX >> (64 - daemon->cores.count) % 64;
	supervisor->vain_looks = 0;
	cores_wake(&daemon->cores);
}

/*
 * A grace period would not do, as it passes over a worker that hangs in its sleep. Waking clears
 * `asleep`, so a worker that has it set has set it again.
 */
static bool has_answered(const struct daemon *daemon, unsigned worker)
{
	const struct rte_rcu_qsbr *qsbr = daemon->node->forwarder.rcu.qsbr;

	return RELAXED_LOAD(daemon->cores.each[worker]->asleep) ||
	       RELAXED_LOAD(qsbr->qsbr_cnt[worker].cnt) >= daemon->supervisor->token;
}

static void on_look(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct daemon *daemon = context;
	struct supervisor *supervisor = daemon->supervisor;

	for (unsigned i = 0; i < daemon->cores.count; i++)
		if (has_answered(daemon, i))
			supervisor->awaited &= ~(UINT64_C(1) << i);
	if (!supervisor->awaited) {
		tell(supervisor, "WATCHDOG=1");
		call_roll(daemon);
	} else if (++supervisor->vain_looks == LOOKS_PER_INTERVAL / 2) {
		log_warning("worker %d makes no progress, so the watchdog is not fed",
		            __builtin_ctzll(supervisor->awaited));
	}
}

/* 0 if the variable is unset or is no number. */
static uint64_t number_from_environment(const char *name)
{
	const char *text = getenv(name);
	struct error error;
	uint64_t number;

	if (!text)
		return 0;
	if (number_parse_count(text, 0, UINT64_MAX / NS_PER_US, &number, &error))
		return number;
	log_warning("%s is ignored: %s", name, error.text);
	return 0;
}

static void start_watchdog(struct daemon *daemon)
{
	struct supervisor *supervisor = daemon->supervisor;
	uint64_t interval_ns = number_from_environment("WATCHDOG_USEC") * NS_PER_US;
	uint64_t watched = number_from_environment("WATCHDOG_PID");

	if (interval_ns == 0 || (watched != 0 && watched != (uint64_t)getpid()))
		return;
	const struct timeval pause =
		timeval_of(RTE_MAX(interval_ns / LOOKS_PER_INTERVAL, SHORTEST_LOOK_NS));

	supervisor->look = event_new(daemon->events, -1, EV_PERSIST, on_look, daemon);
	event_add(supervisor->look, &pause);
	call_roll(daemon);
}

void supervisor_open(struct daemon *daemon)
{
	const char *path = getenv("NOTIFY_SOCKET");
	struct sockaddr_un manager = {.sun_family = AF_UNIX};

	if (!path || !*path)
		return;
	size_t length = strlen(path);

	if ((path[0] != '/' && path[0] != '@') || length >= sizeof(manager.sun_path)) {
		log_warning("NOTIFY_SOCKET is ignored: %s is no Unix socket's address",
		            QUOTE(path));
		return;
	}
	memcpy(manager.sun_path, path, length);
	if (path[0] == '@')
		manager.sun_path[0] = '\0';
	daemon->supervisor = heap_zeroed(sizeof(*daemon->supervisor));
	*daemon->supervisor = (struct supervisor){
		.fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0),
		.manager = manager,
		.manager_size = offsetof(struct sockaddr_un, sun_path) + length};

	/* At boot the manager's queue may be full for a moment. Later, nothing may wait for it. */
	if (!tell(daemon->supervisor, "READY=1"))
		log_warning("cannot reach the service manager at %s: %s", QUOTE(path),
		            strerror(errno));
	evutil_make_socket_nonblocking(daemon->supervisor->fd);
	start_watchdog(daemon);
}

void supervisor_close(struct daemon *daemon)
{
	struct supervisor *supervisor = daemon->supervisor;

	if (!supervisor)
		return;
	tell(supervisor, "STOPPING=1");
	if (supervisor->look)
		event_free(supervisor->look);
	close(supervisor->fd);
	free(supervisor);
	daemon->supervisor = NULL;
}

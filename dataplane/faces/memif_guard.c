#include <errno.h>
#include <sched.h>
#include <semaphore.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <rte_alarm.h>
#include <rte_interrupts.h>

#include "dataplane/faces/device.h"

/* One for the process, as the interrupt thread is. */
static const struct rcu *guarded;

void memif_guard(const struct rcu *rcu)
{
	RCU_PUBLISH(guarded, rcu);
}

/*
 * This stands in for the C library's function, as the driver offers no other hook. The driver has
 * marked the port disconnected by now, so a burst that starts later does not touch the rings.
 */
__attribute__((visibility("default"), used, no_sanitize("address", "undefined", "thread"))) int
munmap(void *addr, size_t len)
{
	const struct rcu *rcu = RCU_READ(guarded);

	if (rcu && rte_thread_is_intr()) {
		uint64_t token = rte_rcu_qsbr_start(rcu->qsbr);

		while (!rte_rcu_qsbr_check(rcu->qsbr, token, false))
			sched_yield();
	}
	return (int)syscall(SYS_munmap, addr, len);
}

/*
 * If a client has left before the driver greets it, the driver closes a descriptor that the EAL
 * still watches, and the EAL aborts. Told that the greeting went, it finds the client gone on
 * reading.
 */
__attribute__((visibility("default"), used)) ssize_t sendmsg(int fd, const struct msghdr *message,
                                                             int flags)
{
	ssize_t sent = syscall(SYS_sendmsg, fd, message, flags);

	if (sent < 0 && (errno == EPIPE || errno == ECONNRESET) && rte_thread_is_intr() &&
	    message->msg_iovlen == 1)
		return (ssize_t)message->msg_iov->iov_len;
	return sent;
}

struct alarm_call {
	void (*action)(struct port *port);
	struct port *port;
	sem_t done;
};

static void run_call(void *context)
{
	struct alarm_call *call = context;

	call->action(call->port);
	sem_post(&call->done);
}

void memif_serialise(void (*action)(struct port *port), struct port *port)
{
	struct alarm_call call = {.action = action, .port = port};

	sem_init(&call.done, 0, 0);
	if (rte_eal_alarm_set(1, run_call, &call) != 0)
		run_call(&call);
	while (sem_wait(&call.done) != 0)
		continue;
	sem_destroy(&call.done);
}

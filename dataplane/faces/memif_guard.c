#include <sched.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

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
munmap(void *address, size_t size)
{
	const struct rcu *rcu = RCU_READ(guarded);

	if (rcu && rte_thread_is_intr()) {
		uint64_t token = rte_rcu_qsbr_start(rcu->qsbr);

		while (!rte_rcu_qsbr_check(rcu->qsbr, token, false))
			sched_yield();
	}
	return (int)syscall(SYS_munmap, address, size);
}

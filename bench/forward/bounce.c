/* `larder-bench bounce`: the far end that sets the ceiling, as `dpdk-testpmd` does in `io` mode. */
#include <sys/prctl.h>

#include "bench/commands.h"
#include "bench/forward/child.h"
#include "dataplane/faces/device.h"
#include "dataplane/faces/port.h"
#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

static const struct command_option options[] = {
	{"cpu", 0, "N", "The CPU to poll on (default: the highest)"},
	{"mtu", 0, "BYTES", "The port's MTU (default: 1500)"},
	{"yield", 0, NULL, "Give up the CPU when idle, for a generator that shares it"},
	{0},
};

/* The guard keeps the shared memory mapped during a burst, should the client go away. */
static void return_frames(const struct port *port, bool yields)
{
	struct rte_mbuf *frames[BURST];
	struct rcu rcu;

	rcu_init(&rcu, 1);
	memif_guard(&rcu);
	rcu_enter(&rcu, 0);
	while (!stop_requested()) {
		unsigned count = port_receive(port, 0, frames);
		unsigned sent = count > 0 ? rte_eth_tx_burst(port->id, 0, frames, count) : 0;

		if (unlikely(sent < count))
			rte_pktmbuf_free_bulk(frames + sent, count - sent);
		rcu_quiesce(&rcu, 0);
		if (unlikely(count == 0 && yields))
			sched_yield();
	}
	rcu_leave(&rcu, 0);
	memif_guard(NULL);
	rcu_free(&rcu);
}

static bool bounce(const struct invocation *invocation, struct error *error)
{
	unsigned cpu = 0;

	eal_allowed_cpus(&cpu, 1);

	uint64_t chosen_cpu = cpu;
	uint64_t mtu = RTE_ETHER_MTU;
	struct port port;

	if (!option_count(invocation, "cpu", 0, CPU_SETSIZE - 1, &chosen_cpu, error) ||
	    !option_count(invocation, "mtu", FACE_MIN_MTU, FRAME_MAX_SIZE, &mtu, error))
		return false;
	cpu = chosen_cpu;

	const struct port_spec spec = {"bounce", DRIVER_MEMIF, invocation->operands[0], .mtu = mtu};

	prctl(PR_SET_NAME, "larder-bounce");
	stop_on_signals();
	if (!eal_start(&(struct eal_plan){.cpus = &cpu,
	                                  .hugepage_bytes = EAL_BYTES + port_memory(&spec, 1)},
	               error))
		return false;
	bool opened = port_open(&port, &spec, 0, 1, error);

	if (opened) {
		puts(invocation->json ? "{\"event\": \"ready\"}" : "ready to return frames");
		fflush(stdout);
		return_frames(&port, option_text(invocation, "yield") != NULL);
		port_close(&port);
		pool_destroy(port.pool);
	}
	return opened;
}

const struct command command_bounce = {
	.name = "bounce",
	.operands = "SOCKET",
	.fewest = 1,
	.most = 1,
	.summary = "Serve a memif socket, and return every frame unchanged",
	.details = "`forward` runs this to find the bounce rate. It stops on SIGTERM or SIGINT.",
	.options = options,
	.run = bounce,
};

/* `larder-bench bounce`: the far end that sets the ceiling, as `dpdk-testpmd` does in `io` mode. */
#include <unistd.h>

#include "bench/commands.h"
#include "bench/forward/child.h"
#include "bench/traffic/wire.h"
#include "dataplane/runtime/eal.h"

static const struct command_option options[] = {
	{"cpu", 0, "N", "The CPU to poll on (default: the highest)"},
	{"mtu", 0, "BYTES", "The port's MTU (default: 1500)"},
	{"yield", 0, NULL, "Give up the CPU when idle, for a generator that shares it"},
	{0},
};

static void return_frames(struct wire *wire)
{
	struct rte_mbuf *frames[BURST];

	wire_enter(wire);
	while (!stop_requested()) {
		unsigned count = port_receive(&wire->port, 0, frames);

		wire_send(wire, frames, count);
		wire_rest(wire, count == 0);
	}
	wire_leave(wire);
}

static bool bounce(const struct invocation *invocation, struct error *error)
{
	unsigned cpu = 0;

	eal_allowed_cpus(&cpu, 1);

	uint64_t chosen_cpu = cpu;
	uint64_t mtu = RTE_ETHER_MTU;
	struct wire wire;

	if (!option_count(invocation, "cpu", 0, CPU_SETSIZE - 1, &chosen_cpu, error) ||
	    !option_count(invocation, "mtu", FACE_MIN_MTU, FRAME_MAX_SIZE, &mtu, error))
		return false;
	cpu = chosen_cpu;

	const struct port_spec spec = {"bounce", DRIVER_MEMIF, invocation->operands[0], .mtu = mtu};

	stop_on_signals();
	if (!eal_start(&(struct eal_plan){.cpus = &cpu, .hugepage_bytes = wire_memory(&spec)},
	               error))
		return false;
	bool opened = wire_open(&wire, &spec, option_text(invocation, "yield"), error);

	if (opened) {
		puts(invocation->json ? "{\"event\": \"ready\"}" : "ready to return frames");
		fflush(stdout);
		return_frames(&wire);
		wire_close(&wire);
	}
	eal_stop();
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

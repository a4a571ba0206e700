/*
 * The network in which the daemon under test is a member: itself and a second real daemon, which
 * leads, on a memif link of their own. The producer is the origin of every name, at the member.
 */
#include <stdlib.h>
#include <unistd.h>

#include "bench/forward/rig.h"
#include "control/cli/client.h"

#define AGREEMENT_PATIENCE_MS 60000
#define POLL_MS 5

bool rig_start_leader(struct rig *rig, struct error *error)
{
	const char *const arguments[] = {rig->larder, "run", "--config",
	                                 rig->paths[PATH_LEADER_CONFIG], NULL};
	cpu_set_t cpus = rig->spare_cpus;

	/* With a single CPU, a daemon yields it whenever it is idle. */
	if (rig->leader_cpu == rig->generator_cpu) {
		CPU_ZERO(&cpus);
		CPU_SET(rig->leader_cpu, &cpus);
	}
	rig->has_leader = true;
	return child_start(&rig->leader, "the leader", arguments, &cpus, error);
}

static bool is_led(const json_t *network)
{
	const json_t *link = json_array_get(json_object_get(network, "peers"), 0);

	return flag_at(network, "agreed") && strcmp(text_at(link, "link"), "up") == 0 &&
	       strcmp(text_at(network, "leader"), "leader") == 0;
}

bool rig_await_leader(struct rig *rig, struct error *error)
{
	for (unsigned ms = 0; ms < AGREEMENT_PATIENCE_MS; ms += POLL_MS) {
		json_t *network = rig_check(rig, error) ? rig_ask(rig, "network", error) : NULL;
		bool is_ready = is_led(network);

		if (!network)
			return false;
		json_decref(network);
		if (is_ready)
			return true;
		usleep(POLL_MS * 1000);
	}
	return fail(error, "larder did not come to follow the leader");
}

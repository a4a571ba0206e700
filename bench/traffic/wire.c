#include "bench/traffic/wire.h"

#include <rte_dev.h>

#include "dataplane/faces/device.h"
#include "dataplane/runtime/pool.h"

bool wire_open(struct wire *wire, const struct port_spec *spec, bool shares_cpu,
               struct error *error)
{
	*wire = (struct wire){.shares_cpu = shares_cpu};
	if (!port_open(&wire->port, spec, 0, 1, error))
		return false;
	rcu_init(&wire->rcu, 1);
	memif_guard(&wire->rcu);
	return true;
}

void wire_close(struct wire *wire)
{
	struct rte_eth_dev_info info;
	bool is_known = rte_eth_dev_info_get(wire->port.id, &info) == 0;

	memif_guard(NULL);
	port_close(&wire->port);
	/* A closed device keeps its name, which the next wire needs. */
	if (is_known)
		rte_dev_remove(info.device);
	pool_destroy(wire->port.pool);
	rcu_free(&wire->rcu);
}

void wire_send(struct wire *wire, struct rte_mbuf **frames, unsigned count)
{
	unsigned sent = count > 0 ? rte_eth_tx_burst(wire->port.id, 0, frames, count) : 0;

	if (likely(sent == count))
		return;
	uint64_t until_tsc = rte_rdtsc() + rte_get_tsc_hz();

	while (sent < count && rte_rdtsc() < until_tsc && port_link_is_up(&wire->port)) {
		wire_rest(wire, true);
		sent += rte_eth_tx_burst(wire->port.id, 0, frames + sent, count - sent);
	}
	rte_pktmbuf_free_bulk(frames + sent, count - sent);
}

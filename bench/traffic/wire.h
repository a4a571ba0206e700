/*
 * A DPDK port for the one thread of a tool. A memif peer may go away at any moment, so frames move
 * only between wire_enter and wire_leave, with frequent calls to wire_rest. One is open at a time.
 */
#pragma once

#include <sched.h>

#include "dataplane/faces/port.h"

struct wire {
	struct port port;
	struct rcu rcu;
	bool shares_cpu; /* With the far end, which then needs its turn. */
};

/* The hugepages that a tool with this one port would take, with the EAL's own records. */
static inline size_t wire_memory(const struct port_spec *spec)
{
	return 64 * MIB + port_memory(spec, 1);
}

/* The EAL has started. A failure leaves nothing to close. */
bool wire_open(struct wire *wire, const struct port_spec *spec, bool shares_cpu,
               struct error *error);
void wire_close(struct wire *wire);

static inline void wire_enter(struct wire *wire)
{
	rcu_enter(&wire->rcu, 0);
}

static inline void wire_leave(struct wire *wire)
{
	rcu_leave(&wire->rcu, 0);
}

static inline void wire_rest(struct wire *wire, bool was_idle)
{
	rcu_quiesce(&wire->rcu, 0);
	if (unlikely(was_idle && wire->shares_cpu))
		sched_yield();
}

/* Takes the frames, and waits a while for room. Those that find none are dropped. */
void wire_send(struct wire *wire, struct rte_mbuf **frames, unsigned count);

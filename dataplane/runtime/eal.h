/*
 * Starts DPDK with arguments chosen from what the machine has. It needs no hugepages, no NIC and no
 * root, leaves no files behind, and any number of processes may do it at once. Once a process, from
 * the thread that becomes the control thread.
 */
#pragma once

#include "dataplane/faces/port_spec.h"
#include "lookup/base/error.h"
#include "lookup/base/units.h"

/* The EAL's own records, and the drivers' descriptor rings. */
#define EAL_BYTES (64 * MIB)

struct eal_plan {
	/* Worker lcores. With none, `cpus` may still pin the calling thread. */
	unsigned workers;
	const unsigned *cpus; /* One for each worker; NULL leaves them to the scheduler. */
	/* Hugepages are used if this many bytes of them are free. 0 never uses them. */
	size_t hugepage_bytes;
	const struct port_spec *const *ports;
	size_t port_count;
	/* The user's own. Where they choose lcores or memory, Larder does not. */
	char *const *arguments;
	size_t argument_count;
};

/*
 * The EAL then lasts as long as the process. rte_eal_cleanup would unmap its memory under its
 * interrupt thread, which cannot be stopped, and which crashes if a port has just closed.
 */
bool eal_start(const struct eal_plan *plan, struct error *error);

/* Fills `cpus` with those this thread may use, highest first, and returns how many there are. */
unsigned eal_allowed_cpus(unsigned *cpus, unsigned room);

/*
 * DPDK's messages are kept off the terminal unless the user gave --log-level. Those written since
 * eal_log_clear go at the end of an error, where they often name the cause.
 */
void eal_log_clear(void);
void eal_log_explain(struct error *error);

/* Comes before every file of the race check, so that ThreadSanitizer can follow DPDK's rings. */
#pragma once

#define RTE_USE_C11_MEM_MODEL 1

#include <rte_config.h>
#include <rte_pause.h>

/* A ring's producer waits for the one before it with a relaxed load, which on x86 is an acquire. */
#define rte_wait_until_equal_32(at, value, order) \
	rte_wait_until_equal_32(at, value, __ATOMIC_ACQUIRE)

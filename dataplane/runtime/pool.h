/*
 * Pools of packet buffers: on hugepages if the EAL has them, or else packed densely in transparent
 * hugepages. The control thread makes and frees them; any lcore takes and returns buffers.
 */
#pragma once

#include "dataplane/frame.h"
#include "lookup/base/error.h"

/*
 * `count` buffers can be out at once, beyond what the lcores keep to hand. `frame_size` is
 * FRAME_SMALL_SIZE or FRAME_LARGE_SIZE. `numa_node` may be SOCKET_ID_ANY. Returns NULL on failure.
 */
struct rte_mempool *pool_create(const char *name, size_t count, size_t frame_size, int numa_node,
                                struct error *error);
/* Accepts NULL. */
void pool_destroy(struct rte_mempool *pool);

/* Whether under a quarter of its buffers are free, leaving aside those that lcores keep to hand. */
static inline bool pool_is_low(const struct rte_mempool *pool)
{
	return rte_mempool_get_ops(pool->ops_index)->get_count(pool) < pool->size / 4;
}

/* About how much memory such a pool takes, in a process with that many lcores. */
size_t pool_bytes(size_t count, size_t frame_size, size_t lcores);

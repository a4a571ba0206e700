#include "dataplane/runtime/pool.h"

#include <stdlib.h>

#include <rte_errno.h>
#include <rte_mbuf_pool_ops.h>

static unsigned cache_size(size_t frame_size)
{
	return frame_size > FRAME_SMALL_SIZE ? 2 * BURST : 4 * BURST;
}

/* An lcore's cache grows to half as much again as its size, and one more burst, before it spills.
 */
static size_t total_count(size_t count, size_t frame_size, size_t lcores)
{
	return count + lcores * (2 * (size_t)cache_size(frame_size) + BURST);
}

static size_t element_size(size_t frame_size)
{
	return sizeof(struct rte_mbuf) + FRAME_PRIVATE_SIZE + FRAME_DATA_ROOM(frame_size);
}

size_t pool_bytes(size_t count, size_t frame_size, size_t lcores)
{
	return total_count(count, frame_size, lcores) *
	               (element_size(frame_size) + 4 * CACHE_LINE) +
	       4 * MIB;
}

static void release_region(struct rte_mempool_memhdr *chunk __rte_unused, void *region)
{
	region_release(region);
	free(region);
}

/*
 * The EAL's own memory is then in 4 KiB pages that no buffer may straddle, which wastes half of it,
 * crowds the TLB, and leaves holes that AF_XDP's driver does not expect.
 */
static int populate_from_region(struct rte_mempool *pool, int numa_node)
{
	struct placement placement = {.bound = numa_node != SOCKET_ID_ANY, .numa_node = numa_node};
	size_t each = pool->header_size + pool->elt_size + pool->trailer_size;
	struct region *region = heap_zeroed(sizeof(*region));
	int status = -ENOMEM;

	if (region_reserve(region, (pool->size + 2) * each, placement))
		status = rte_mempool_populate_iova(pool, region->base, (uintptr_t)region->base,
		                                   region->size, release_region, region);
	if (status <= 0)
		release_region(NULL, region);
	return status;
}

struct rte_mempool *pool_create(const char *name, size_t count, size_t frame_size, int numa_node,
                                struct error *error)
{
	struct rte_pktmbuf_pool_private layout = {.mbuf_data_room_size =
	                                                  FRAME_DATA_ROOM(frame_size),
	                                          .mbuf_priv_size = FRAME_PRIVATE_SIZE};
	bool hugepages = rte_eal_has_hugepages();
	struct rte_mempool *pool = rte_mempool_create_empty(
		name, total_count(count, frame_size, rte_lcore_count()), element_size(frame_size),
		cache_size(frame_size), sizeof(layout), hugepages ? numa_node : SOCKET_ID_ANY,
		hugepages ? 0 : RTE_MEMPOOL_F_NO_IOVA_CONTIG);

	if (pool && rte_mempool_set_ops_byname(pool, rte_mbuf_best_mempool_ops(), NULL) != 0) {
		rte_mempool_free(pool);
		error_format(error,
		             "DPDK's ring mempool driver is missing; install librte-mempool-ring");
		return NULL;
	}
	if (pool) {
		rte_pktmbuf_pool_init(pool, &layout);
		if ((hugepages ? rte_mempool_populate_default(pool)
		               : populate_from_region(pool, numa_node)) > 0) {
			rte_mempool_obj_iter(pool, rte_pktmbuf_init, NULL);
			return pool;
		}
	}
	rte_mempool_free(pool);
	error_format(
		error, "no room for %zu MiB of packet buffers; %s",
		pool_bytes(count, frame_size, rte_lcore_count()) / MIB,
		hugepages
			? "reserve more hugepages on the NUMA nodes in use, or set `hugepages: off`"
			: "free some memory, or use fewer workers and queues");
	return NULL;
}

void pool_destroy(struct rte_mempool *pool)
{
	rte_mempool_free(pool);
}

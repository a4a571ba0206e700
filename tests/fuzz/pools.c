/*
 * Pools of packet buffers that outlast an input, since making them costs more than the rest of a
 * run. The linker sends the product's calls here: see meson.build.
 */
#include <sanitizer/asan_interface.h>
#include <sanitizer/lsan_interface.h>

#include "dataplane/runtime/pool.h"
#include "tests/support/check.h"

struct rte_mempool *kept_create(const char *name, size_t count, size_t frame_size, int numa_node,
                                struct error *error) __asm__("__wrap_pool_create");
struct rte_mempool *real_create(const char *name, size_t count, size_t frame_size, int numa_node,
                                struct error *error) __asm__("__real_pool_create");
void kept_destroy(struct rte_mempool *pool) __asm__("__wrap_pool_destroy");

/* To ASan a pool is one block. The padding before each buffer shows an overrun of the last. */
static void fence(struct rte_mempool *pool, void *context __rte_unused, void *object,
                  unsigned index __rte_unused)
{
	ASAN_POISON_MEMORY_REGION((char *)object - pool->header_size,
	                          pool->header_size - sizeof(struct rte_mempool_objhdr));
}

struct rte_mempool *kept_create(const char *name, size_t count, size_t frame_size, int numa_node,
                                struct error *error)
{
	struct rte_mempool *pool = rte_mempool_lookup(name);

	if (pool)
		return pool;
	__lsan_disable();
	pool = real_create(name, count, frame_size, numa_node, error);
	__lsan_enable();
	if (pool)
		rte_mempool_obj_iter(pool, fence, NULL);
	return pool;
}

void kept_destroy(struct rte_mempool *pool)
{
	assert_true(!pool || rte_mempool_full(pool));
}

/* Shows ThreadSanitizer the order that DPDK's libraries keep, since they are not built for it. */
#include <sanitizer/tsan_interface.h>

#include <rte_launch.h>
#include <rte_mempool.h>

static struct rte_mempool_ops real_ops[RTE_MEMPOOL_MAX_OPS_IDX];

static int enqueue(struct rte_mempool *pool, void *const *buffers, unsigned count)
{
	for (unsigned i = 0; i < count; i++)
		__tsan_release(buffers[i]);
	return real_ops[pool->ops_index].enqueue(pool, buffers, count);
}

static int dequeue(struct rte_mempool *pool, void **buffers, unsigned count)
{
	int status = real_ops[pool->ops_index].dequeue(pool, buffers, count);

	for (unsigned i = 0; status == 0 && i < count; i++)
		__tsan_acquire(buffers[i]);
	return status;
}

/* NOLINTBEGIN(*-reserved-identifier,cert-dcl*): the linker's --wrap chooses these names. */
__typeof__(rte_eal_init) __real_rte_eal_init, __wrap_rte_eal_init;
__typeof__(rte_eal_remote_launch) __real_rte_eal_remote_launch, __wrap_rte_eal_remote_launch;
__typeof__(rte_eal_mp_wait_lcore) __real_rte_eal_mp_wait_lcore, __wrap_rte_eal_mp_wait_lcore;

int __wrap_rte_eal_init(int count, char **arguments)
{
	int status = __real_rte_eal_init(count, arguments);

	for (unsigned i = 0; i < rte_mempool_ops_table.num_ops; i++) {
		real_ops[i] = rte_mempool_ops_table.ops[i];
		rte_mempool_ops_table.ops[i].enqueue = enqueue;
		rte_mempool_ops_table.ops[i].dequeue = dequeue;
	}
	return status;
}

static struct launch {
	lcore_function_t *run;
	void *argument;
} launches[RTE_MAX_LCORE];

static int run_launch(void *context)
{
	struct launch *launch = context;

	__tsan_acquire(launch);

	int status = launch->run(launch->argument);

	__tsan_release(launch);
	return status;
}

int __wrap_rte_eal_remote_launch(lcore_function_t *run, void *argument, unsigned lcore)
{
	launches[lcore] = (struct launch){run, argument};
	__tsan_release(&launches[lcore]);
	return __real_rte_eal_remote_launch(run_launch, &launches[lcore], lcore);
}

void __wrap_rte_eal_mp_wait_lcore(void)
{
	__real_rte_eal_mp_wait_lcore();
	for (unsigned lcore = 0; lcore < RTE_MAX_LCORE; lcore++)
		__tsan_acquire(&launches[lcore]);
}
/* NOLINTEND(*-reserved-identifier,cert-dcl*) */

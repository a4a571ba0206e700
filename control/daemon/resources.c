#include "control/daemon/resources.h"

#include <sched.h>
#include <stdlib.h>
#include <sys/resource.h>

#include <numa.h>

#include "control/daemon/footprint.h"
#include "control/daemon/log.h"
#include "control/daemon/machine.h"
#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

static int numa_node_of(unsigned cpu)
{
	return numa_available() < 0 ? SOCKET_ID_ANY : numa_node_of_cpu((int)cpu);
}

static int numa_node_of_pci(const struct config *config)
{
	char text[16] = "-1";

	for (size_t i = 0; i < config->port_count && text[0] == '-'; i++) {
		char *path = heap_format("/sys/bus/pci/devices/%s/numa_node",
		                         config->ports[i].spec.device);
		FILE *file = config->ports[i].spec.driver == DRIVER_PCI ? fopen(path, "re") : NULL;

		if (file && !fgets(text, sizeof(text), file))
			text[0] = '-';
		if (file)
			fclose(file);
		free(path);
	}
	return text[0] == '-' ? SOCKET_ID_ANY : (int)strtol(text, NULL, 10);
}

/* The highest CPUs, as the lowest take most interrupts; those beside the first NIC before others.
 */
static void pick_cpus(struct daemon *daemon, const unsigned *allowed, unsigned allowed_count)
{
	int near = numa_node_of_pci(daemon->config);
	size_t picked = 0;

	for (unsigned pass = 0; picked < daemon->config->sizes.workers; pass++)
		for (unsigned i = 0; i < allowed_count && picked < daemon->config->sizes.workers;
		     i++)
			if ((numa_node_of(allowed[i]) == near) == (pass % 2 == 0))
				daemon->cpus[picked++] = allowed[i];
}

static bool is_among(unsigned cpu, const unsigned *cpus, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (cpus[i] == cpu)
			return true;
	return false;
}

static bool is_pinned(const struct config *config)
{
	return config->cpus || config->busy_poll;
}

static bool choose_cpus(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;
	unsigned allowed[CPU_SETSIZE];
	unsigned count = eal_allowed_cpus(allowed, RTE_DIM(allowed));

	if (config->cpus)
		memcpy(daemon->cpus, config->cpus, config->sizes.workers * sizeof(*config->cpus));
	else
		pick_cpus(daemon, allowed, count);
	/* The control thread needs a turn too. */
	daemon->cores.crowded = count == 1;
	for (size_t i = 0; i < config->sizes.workers; i++) {
		/* An isolated CPU is not in our mask, and may still be asked for. */
		if (daemon->cpus[i] >= (unsigned)numa_num_configured_cpus()) {
			error_format(error, "this machine has no CPU %u; `lscpu` lists them",
			             daemon->cpus[i]);
			return daemon_blame(daemon, config->cpus_line, "cpus", error);
		}
		daemon->cores.crowded |= is_among(daemon->cpus[i], daemon->cpus, i);
	}
	return true;
}

static bool start_eal(struct daemon *daemon, size_t buffer_bytes, struct error *error)
{
	const struct config *config = daemon->config;
	size_t workers = config->sizes.workers;
	const struct port_spec *specs[MAX_PORTS];

	for (size_t i = 0; i < config->port_count; i++)
		specs[i] = &config->ports[i].spec;

	const struct eal_plan plan = {.workers = workers,
	                              .cpus = is_pinned(config) ? daemon->cpus : NULL,
	                              .hugepage_bytes = config->hugepages ? buffer_bytes : 0,
	                              .ports = specs,
	                              .port_count = config->port_count,
	                              .arguments = config->eal,
	                              .argument_count = config->eal_count};

	if (eal_start(&plan, error))
		return true;
	/* Without arguments of the user's, it is a PCI port that the EAL can fail for. */
	for (size_t i = 0; !config->eal_count && i < config->port_count; i++)
		if (specs[i]->driver == DRIVER_PCI)
			return daemon_blame(daemon, config->ports[i].line, "ports", error);
	return false;
}

static struct rte_mempool *add_pool(struct daemon *daemon, size_t count, size_t frame_size,
                                    int numa_node, struct error *error)
{
	char name[RTE_MEMPOOL_NAMESIZE];

	snprintf(name, sizeof(name), "frames%zu", daemon->pool_count);

	struct rte_mempool *pool = pool_create(name, count, frame_size, numa_node, error);

	if (pool)
		daemon->pools[daemon->pool_count++] = pool;
	return pool;
}

/* The node of an lcore that is pinned, whether by Larder or by the user's EAL arguments. */
static int numa_node_of_lcore(unsigned lcore)
{
	rte_cpuset_t cpus = rte_lcore_cpuset(lcore);

	for (unsigned cpu = 0; CPU_COUNT(&cpus) == 1; cpu++)
		if (CPU_ISSET(cpu, &cpus))
			return numa_node_of(cpu);
	return SOCKET_ID_ANY;
}

static bool place_worker(struct daemon *daemon, size_t worker, int numa_node, struct error *error)
{
	size_t workers = daemon->config->sizes.workers;
	struct worker_plan *place = &daemon->places[worker];

	for (size_t earlier = 0; earlier < worker; earlier++) {
		if (daemon->places[earlier].placement.numa_node == numa_node) {
			*place = daemon->places[earlier];
			return true;
		}
	}
	place->placement =
		(struct placement){rte_eal_has_hugepages(), numa_node != SOCKET_ID_ANY, numa_node};
	place->buffers.small = add_pool(daemon, footprint_small_buffers(workers), FRAME_SMALL_SIZE,
	                                numa_node, error);
	if (place->buffers.small)
		place->buffers.large = add_pool(daemon, footprint_large_buffers(workers),
		                                FRAME_LARGE_SIZE, numa_node, error);
	return place->buffers.large != NULL;
}

static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

static bool check_memory(const struct config *config, const struct footprint *footprint,
                         struct error *error)
{
	uint64_t hugepages =
		config->hugepages ? machine_hugepages("", "/sys/kernel/mm", "free_hugepages") : 0;
	const struct fitting fitting = footprint_fit(footprint, "", hugepages);

	/* With no set-up it starts anywhere, and light use never fills its tables. */
	bool is_risked = fitting.fit == FIT_NOT_NOW ||
	                 (fitting.fit == FIT_NOT_FULL && config_is_within_defaults(config));

	if (is_risked)
		log_warning("%s", fitting.why.text);
	return fitting.fit == FIT_WELL || is_risked ||
	       fail(error, "not enough memory: %s%s%s", fitting.why.text,
	            *fitting.command ? ", or raise the limit: " : "", fitting.command);
}

bool resources_acquire(struct daemon *daemon, struct error *error)
{
	const struct footprint footprint = footprint_of(daemon->config);
	unsigned lcore = -1;

	raise_descriptor_limit();
	if (!choose_cpus(daemon, error) || !check_memory(daemon->config, &footprint, error) ||
	    !start_eal(daemon, footprint.buffers, error))
		return false;
	for (size_t i = 0; i < daemon->config->sizes.workers; i++) {
		lcore = rte_get_next_lcore(lcore, true, false);
		if (!place_worker(daemon, i, numa_node_of_lcore(lcore), error))
			return false;
	}
	return true;
}

size_t resources_buffers_in_use(const struct daemon *daemon)
{
	size_t count = 0;

	for (size_t i = 0; i < daemon->pool_count; i++)
		count += rte_mempool_in_use_count(daemon->pools[i]);
	/* The other drivers keep their receive rings stocked from their pools. */
	for (size_t i = 0; i < daemon->port_count; i++)
		if (!daemon->ports[i].needs_dma)
			count += rte_mempool_in_use_count(daemon->ports[i].pool);
	return count;
}

void resources_release(struct daemon *daemon)
{
	if (resources_buffers_in_use(daemon) > 0)
		log_warning("%zu packet buffers were never returned",
		            resources_buffers_in_use(daemon));
	for (size_t i = 0; i < daemon->port_count; i++)
		pool_destroy(daemon->ports[i].pool);
	for (size_t i = 0; i < daemon->pool_count; i++)
		pool_destroy(daemon->pools[i]);
}

/* The workers' CPUs: their NUMA node, and whether they are left alone. */
#include "control/doctor/exam.h"

#define CPUS "/sys/devices/system/cpu"

/* As the kernel writes it: 2-5,8. */
static struct machine_text list_of(const cpu_set_t *cpus)
{
	struct machine_text list = {""};

	for (unsigned first = 0, last; first < CPU_SETSIZE; first = last + 1) {
		last = first;
		if (!CPU_ISSET(first, cpus))
			continue;
		while (last + 1 < CPU_SETSIZE && CPU_ISSET(last + 1, cpus))
			last++;
		list = machine_path(list.text, "%s%u", list.text[0] ? "," : "", first);
		if (last > first)
			list = machine_path(list.text, "-%u", last);
	}
	return list;
}

static cpu_set_t named_cpus(const struct config *config)
{
	cpu_set_t named;

	CPU_ZERO(&named);
	for (size_t i = 0; config->cpus && i < config->sizes.workers; i++)
		CPU_SET(config->cpus[i], &named);
	return named;
}

static cpu_set_t without(cpu_set_t cpus, cpu_set_t others)
{
	CPU_AND(&others, &others, &cpus);
	CPU_XOR(&cpus, &cpus, &others);
	return cpus;
}

static void check_node_hugepages(struct exam *exam, const struct port_spec *spec, unsigned node)
{
	const struct machine_text folder = machine_path("", NUMA_NODES "/node%u", node);
	size_t needed = exam->footprint.buffers;

	/* Too few on the whole machine is said elsewhere. */
	if (machine_hugepages(exam->root, "/sys/kernel/mm", "nr_hugepages") < needed ||
	    machine_hugepages(exam->root, folder.text, "nr_hugepages") >= needed)
		return;
	exam_find(exam, LEVEL_PROBLEM, "port %s: its node, %u, has too few of the hugepages",
	          spec->name, node);
	exam_fix(exam, "echo %zu > %s/hugepages/hugepages-2048kB/nr_hugepages",
	         footprint_huge(&exam->footprint) / (2 * MIB) + 1, folder.text);
}

static void check_port_node(struct exam *exam, const struct port_spec *spec)
{
	uint64_t node =
		spec->driver == DRIVER_PCI
			? machine_number(exam->root, UNLIMITED, PCI_DEVICES "/%s/numa_node",
	                                 spec->device)
			: machine_number(exam->root, UNLIMITED,
	                                 "/sys/class/net/%s/device/numa_node", spec->device);

	if (node == UNLIMITED)
		return;
	const cpu_set_t near =
		machine_cpus(exam->root, NUMA_NODES "/node%u/cpulist", (unsigned)node);
	const cpu_set_t far = without(named_cpus(exam->config), near);

	if (CPU_COUNT(&far) > 0)
		exam_find(exam, LEVEL_WARNING,
		          "port %s: CPU %s is not on its node, %u; choose `cpus` among %s",
		          spec->name, list_of(&far).text, (unsigned)node, list_of(&near).text);
	/* With `poll: busy`, the daemon itself chooses CPUs beside a PCI port. */
	else if (!exam->config->cpus && !(exam->config->busy_poll && spec->driver == DRIVER_PCI))
		exam_find(exam, LEVEL_WARNING,
		          "port %s: the workers may run far from its node, %u; choose `cpus` among "
		          "%s",
		          spec->name, (unsigned)node, list_of(&near).text);
	if (spec->driver == DRIVER_PCI)
		check_node_hugepages(exam, spec, (unsigned)node);
}

void check_numa(struct exam *exam)
{
	const cpu_set_t nodes = machine_cpus(exam->root, NUMA_NODES "/online");

	if (CPU_COUNT(&nodes) <= 1) {
		exam_find(exam, LEVEL_OK, "the machine is one node");
		return;
	}
	for (size_t i = 0; i < exam->config->port_count; i++)
		check_port_node(exam, &exam->config->ports[i].spec);
	if (!exam->has_found)
		exam_find(exam, LEVEL_OK, "%d nodes, and no port is far from the workers",
		          CPU_COUNT(&nodes));
}

static void check_isolation(struct exam *exam, const cpu_set_t *named, const cpu_set_t *online)
{
	const cpu_set_t shared = without(*named, machine_cpus(exam->root, CPUS "/isolated"));
	const cpu_set_t others = without(*online, *named);
	const struct machine_text list = list_of(named);

	if (CPU_COUNT(&shared) == 0 || CPU_COUNT(&others) == 0)
		return;
	exam_find(exam, LEVEL_WARNING,
	          "CPU %s is not isolated, so other tasks interrupt its worker",
	          list_of(&shared).text);
	exam_fix_at_boot(exam, machine_path("", "isolcpus=%s nohz_full=%s irqaffinity=%s",
	                                    list.text, list.text, list_of(&others).text)
	                               .text);
}

static void check_pinned_cpu(struct exam *exam, unsigned cpu, const cpu_set_t *named)
{
	cpu_set_t core = machine_cpus(exam->root, CPUS "/cpu%u/topology/thread_siblings_list", cpu);
	const struct machine_text governor =
		machine_read(exam->root, CPUS "/cpu%u/cpufreq/scaling_governor", cpu);

	CPU_AND(&core, &core, named);
	for (unsigned lower = 0; lower < cpu; lower++)
		if (CPU_ISSET(lower, &core))
			exam_find(exam, LEVEL_WARNING,
			          "CPUs %u and %u are threads of one core; choose `cpus` on "
			          "different cores",
			          lower, cpu);
	if (exam->config->busy_poll && governor.text[0] &&
	    strcmp(governor.text, "performance") != 0) {
		exam_find(exam, LEVEL_WARNING, "CPU %u has the governor %s", cpu, governor.text);
		exam_fix(exam, "echo performance > " CPUS "/cpu%u/cpufreq/scaling_governor", cpu);
	}
}

void check_cpus(struct exam *exam)
{
	const struct config *config = exam->config;
	const cpu_set_t online = machine_cpus(exam->root, CPUS "/online");
	const cpu_set_t isolated = machine_cpus(exam->root, CPUS "/isolated");
	const cpu_set_t named = named_cpus(config);
	size_t usable =
		config->cpus ? CPU_COUNT(&named) : CPU_COUNT(&online) - CPU_COUNT(&isolated);

	for (unsigned cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (!CPU_ISSET(cpu, &named))
			continue;
		if (CPU_ISSET(cpu, &online)) {
			check_pinned_cpu(exam, cpu, &named);
		} else if (machine_has(exam->root, CPUS "/cpu%u", cpu)) {
			exam_find(exam, LEVEL_PROBLEM, "CPU %u is offline", cpu);
			exam_fix(exam, "echo 1 > " CPUS "/cpu%u/online", cpu);
		} else {
			exam_find(exam, LEVEL_PROBLEM, "there is no CPU %u; choose `cpus` among %s",
			          cpu, list_of(&online).text);
			return;
		}
	}
	if (config->sizes.workers > usable)
		exam_find(exam, LEVEL_WARNING,
		          "%zu workers take turns on %zu CPU%s; lower `workers`",
		          config->sizes.workers, usable, usable == 1 ? "" : "s");
	else if (config->busy_poll && config->sizes.workers == (size_t)CPU_COUNT(&online))
		exam_find(exam, LEVEL_WARNING,
		          "busy workers leave no CPU for anything else; lower `workers`");
	if (!config->cpus && CPU_COUNT(&isolated) > 0)
		exam_find(exam, LEVEL_WARNING,
		          "CPU %s is isolated, and Larder uses it only if `cpus` names it",
		          list_of(&isolated).text);
	else if (config->busy_poll && !config->cpus)
		exam_find(
			exam, LEVEL_WARNING,
			"busy workers are not isolated from other tasks; name their `cpus` first");
	else if (config->busy_poll)
		check_isolation(exam, &named, &online);
	if (!exam->has_found)
		exam_find(exam, LEVEL_OK, "%d are online, and %s", CPU_COUNT(&online),
		          config->busy_poll ? "the workers' are isolated"
		                            : "workers that sleep need no isolation");
}

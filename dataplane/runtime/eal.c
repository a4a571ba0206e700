#include "dataplane/runtime/eal.h"

#include <errno.h>
#include <glob.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <bsd/string.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_lcore.h>
#include <rte_log.h>

#include "lookup/base/memory.h"

/* Without hugepages, pools and tables are mapped apart, so the EAL keeps only its own records. */
#define SMALL_HEAP_MIB "128"

/* DPDK has one log for the process, which its interrupt thread also writes. */
static struct {
	pthread_mutex_t lock;
	char text[400];
	bool shown;
} kept = {.lock = PTHREAD_MUTEX_INITIALIZER};

static ssize_t keep_log(void *cookie __rte_unused, const char *bytes, size_t size)
{
	pthread_mutex_lock(&kept.lock);
	size_t at = strlen(kept.text);

	for (size_t i = 0; i < size && at + 1 < sizeof(kept.text); i++)
		kept.text[at++] = (char)((unsigned char)bytes[i] < ' ' ? ' ' : bytes[i]);
	kept.text[at] = '\0';
	pthread_mutex_unlock(&kept.lock);
	if (kept.shown)
		fwrite(bytes, 1, size, stderr);
	return (ssize_t)size;
}

void eal_log_clear(void)
{
	pthread_mutex_lock(&kept.lock);
	kept.text[0] = '\0';
	pthread_mutex_unlock(&kept.lock);
}

void eal_log_explain(struct error *error)
{
	pthread_mutex_lock(&kept.lock);
	if (kept.text[0]) {
		strlcat(error->text, "\n  DPDK said: ", sizeof(error->text));
		strlcat(error->text, kept.text, sizeof(error->text));
	}
	pthread_mutex_unlock(&kept.lock);
}

unsigned eal_allowed_cpus(unsigned *cpus, unsigned room)
{
	unsigned count = 0;
	cpu_set_t allowed;

	CPU_ZERO(&allowed);
	sched_getaffinity(0, sizeof(allowed), &allowed);
	for (unsigned cpu = CPU_SETSIZE; cpu-- > 0 && count < room;)
		if (CPU_ISSET(cpu, &allowed))
			cpus[count++] = cpu;
	return count;
}

static size_t read_number(const char *path)
{
	char text[32] = "";
	FILE *file = fopen(path, "re");

	if (!file)
		return 0;
	bool has_line = fgets(text, sizeof(text), file) != NULL;

	fclose(file);
	return has_line ? strtoull(text, NULL, 10) : 0;
}

static size_t free_hugepage_bytes(void)
{
	size_t bytes = 0;
	glob_t sizes;

	if (glob("/sys/kernel/mm/hugepages/hugepages-*kB/free_hugepages", 0, NULL, &sizes) != 0)
		return 0;
	for (size_t i = 0; i < sizes.gl_pathc; i++)
		bytes += strtoull(strrchr(sizes.gl_pathv[i], '-') + 1, NULL, 10) * KIB *
		         read_number(sizes.gl_pathv[i]);
	globfree(&sizes);
	return bytes;
}

/* Whether the user gave one of these options, which end with NULL. */
static bool user_gave(const struct eal_plan *plan, const char *const *options)
{
	for (; *options; options++)
		for (size_t i = 0; i < plan->argument_count; i++)
			if (strncmp(plan->arguments[i], *options, strlen(*options)) == 0)
				return true;
	return false;
}

#define USER_GAVE(plan, ...) user_gave(plan, (const char *const[]){__VA_ARGS__, NULL})

struct arguments {
	char **words;
	int count;
};

/* Takes the word. */
static void add(struct arguments *arguments, char *word)
{
	arguments->words = heap_resize(arguments->words, (arguments->count + 2) * sizeof(char *));
	arguments->words[arguments->count++] = word;
	arguments->words[arguments->count] = NULL;
}

static void write_cpu_set(FILE *text, const cpu_set_t *cpus)
{
	const char *separator = "(";

	for (unsigned cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (CPU_ISSET(cpu, cpus)) {
			fprintf(text, "%s%u", separator, cpu);
			separator = ",";
		}
	}
	fputc(')', text);
}

/* Lcore 0 is the calling thread. It keeps off the workers' CPUs if there are others. */
static char *lcore_map(const struct eal_plan *plan)
{
	cpu_set_t allowed;
	char *map = NULL;
	size_t size;
	FILE *text = open_memstream(&map, &size);

	CPU_ZERO(&allowed);
	sched_getaffinity(0, sizeof(allowed), &allowed);

	cpu_set_t spare = allowed;

	for (unsigned i = 0; plan->cpus && i < plan->workers; i++)
		CPU_CLR(plan->cpus[i], &spare);
	if (plan->cpus && plan->workers == 0) {
		CPU_ZERO(&spare);
		CPU_SET(plan->cpus[0], &spare);
	}
	fputs("--lcores=0@", text);
	write_cpu_set(text, CPU_COUNT(&spare) > 0 ? &spare : &allowed);
	for (unsigned i = 0; i < plan->workers; i++) {
		fprintf(text, ",%u@", i + 1);
		if (plan->cpus)
			fprintf(text, "%u", plan->cpus[i]);
		else
			write_cpu_set(text, &allowed);
	}
	fclose(text);
	return map;
}

static bool add_devices(struct arguments *arguments, const struct eal_plan *plan)
{
	bool has_pci = false;

	for (size_t i = 0; i < plan->port_count; i++) {
		const struct port_spec *port = plan->ports[i];

		if (port->driver != DRIVER_PCI)
			continue;
		add(arguments, heap_format("--allow=%s%s%s", port->device, port->args ? "," : "",
		                           port->args ? port->args : ""));
		has_pci = true;
	}
	if (!has_pci && !USER_GAVE(plan, "-a", "--allow", "-b", "--block"))
		add(arguments, heap_text("--no-pci"));
	return has_pci;
}

static bool add_memory(struct arguments *arguments, const struct eal_plan *plan, bool has_pci,
                       struct error *error)
{
	bool chosen = USER_GAVE(plan, "--huge-dir", "--socket-mem", "--legacy-mem", "--in-memory",
	                        "--file-prefix", "--huge-unlink");
	bool refused = USER_GAVE(plan, "--no-huge") || (plan->hugepage_bytes == 0 && !chosen);

	if (!refused && chosen)
		return true;
	if (!refused && free_hugepage_bytes() >= plan->hugepage_bytes) {
		add(arguments, heap_text("--in-memory"));
		return true;
	}
	if (has_pci && refused)
		return fail(error, "a PCI port needs hugepages, which the configuration turns off");
	if (has_pci)
		return fail(
			error,
			"a PCI port needs %zu MiB of hugepages, and %zu MiB are free; reserve them "
			"with: sysctl vm.nr_hugepages=%zu",
			plan->hugepage_bytes / MIB + 1, free_hugepage_bytes() / MIB,
			plan->hugepage_bytes / (2 * MIB) + 1);
	add(arguments, heap_text("--no-huge"));
	add(arguments, heap_text("--no-shconf"));
	if (!USER_GAVE(plan, "-m"))
		add(arguments, heap_text("-m" SMALL_HEAP_MIB));
	return true;
}

static bool choose_arguments(struct arguments *arguments, const struct eal_plan *plan,
                             struct error *error)
{
	add(arguments, heap_text(program_invocation_short_name));
	add(arguments, heap_text("--log-level=warning"));
	if (!USER_GAVE(plan, "--telemetry"))
		add(arguments, heap_text("--no-telemetry"));
	if (!USER_GAVE(plan, "-l", "-c", "--lcores"))
		add(arguments, lcore_map(plan));
	if (!add_memory(arguments, plan, add_devices(arguments, plan), error))
		return false;
	for (size_t i = 0; i < plan->argument_count; i++)
		add(arguments, heap_text(plan->arguments[i]));
	return true;
}

static bool initialise(const struct arguments *arguments, struct error *error)
{
	/* The EAL reorders what it is given. */
	size_t size = (arguments->count + 1) * sizeof(char *);
	char **words = memcpy(heap_zeroed(size), arguments->words, size);
	int used = rte_eal_init(arguments->count, words);

	free(words);
	if (used >= arguments->count - 1)
		return true;
	error_format(error,
	             "DPDK did not start (%s); check `eal` in the configuration. Its arguments:",
	             used < 0 ? rte_strerror(rte_errno) : "an argument is not an option");
	for (int i = 1; i < arguments->count; i++) {
		strlcat(error->text, " ", sizeof(error->text));
		strlcat(error->text, arguments->words[i], sizeof(error->text) / 2);
	}
	eal_log_explain(error);
	return false;
}

bool eal_start(const struct eal_plan *plan, struct error *error)
{
	struct arguments arguments = {0};

	kept.shown = USER_GAVE(plan, "--log-level");
	rte_log_set_level_pattern("*", RTE_LOG_WARNING);
	rte_openlog_stream(fopencookie(NULL, "w", (cookie_io_functions_t){.write = keep_log}));

	bool started = choose_arguments(&arguments, plan, error) && initialise(&arguments, error);

	for (int i = 0; i < arguments.count; i++)
		free(arguments.words[i]);
	free(arguments.words);
	if (started && rte_lcore_count() <= plan->workers)
		return fail(error,
		            "`eal` gives %u lcores; %u workers and the control thread need %u",
		            rte_lcore_count(), plan->workers, plan->workers + 1);
	return started;
}

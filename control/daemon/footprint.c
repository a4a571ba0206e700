/* These sums follow the tables' own. tests/e2e/test_memory.py holds them to a real daemon's size.
 */
#include "control/daemon/footprint.h"

#include "cache/eviction/ledger.h"
#include "control/daemon/machine.h"
#include "control/peers/keeper.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "dataplane/runtime/core.h"
#include "dataplane/runtime/eal.h"
#include "dataplane/runtime/pool.h"

/* The program, its libraries and its heap. */
#define PROCESS_BYTES (32 * MIB)
/* Reassembly, dead nonces and scratch space, and the last huge page of each table. */
#define WORKER_BYTES (16 * MIB)
#define ROUTE_BYTES 160

/* Address space: the EAL's heap and the libraries, then a thread's stack and malloc arena. */
#define PROCESS_SPACE (320 * MIB)
#define WORKER_SPACE (24 * MIB)
#define ROUTE_SPACE 512
/* With hugepages, the EAL maps room for all that it might ever take. */
#define HUGEPAGE_SPACE (RTE_MAX_MEM_MB_PER_TYPE * MIB)

#define SMALLEST_DATA 14
#define LARGEST_BLOCK (9 * KIB)
#define PIT_SPILL_BYTES 256
/* For each name that can be stored: two tallies, then the scores while a period closes. */
#define TALLY_BYTES 64
#define SCORE_BYTES 128
#define FREQUENCY_BYTES 32
#define MOST_SLATE_RECORDS ((size_t)1 << 20)
#define DIRECTORY_BYTES 16

/* Enough for the rings to the control thread, and with several workers, for those between them. */
size_t footprint_small_buffers(size_t workers)
{
	return 3 * (size_t)CONTROL_RING_SIZE + (workers > 1 ? workers * WORKER_INBOX_SIZE : 0);
}

size_t footprint_large_buffers(size_t workers)
{
	return 512 + (workers > 1 ? workers * 1024 : 0);
}

static size_t buffer_bytes(const struct config *config)
{
	size_t workers = config->sizes.workers;
	size_t bytes = EAL_BYTES +
	               pool_bytes(footprint_small_buffers(workers), FRAME_SMALL_SIZE, workers + 1) +
	               pool_bytes(footprint_large_buffers(workers), FRAME_LARGE_SIZE, workers + 1);

	for (size_t i = 0; i < config->port_count; i++)
		bytes += port_memory(&config->ports[i].spec, workers);
	return bytes;
}

static size_t index_bytes(size_t names)
{
	return names / (NAME_BUCKET_SLOTS / 2) * CACHE_LINE;
}

static size_t log_bytes(size_t entries)
{
	size_t places = rte_align64pow2(4 * entries);

	return places * sizeof(uint32_t) + places / 8;
}

static size_t ledger_bytes(size_t records)
{
	return records * sizeof(struct ledger_record) + index_bytes(records);
}

static size_t eviction_bytes(enum eviction eviction, size_t entries)
{
	switch (eviction) {
	case EVICT_RANDOM:
		return entries * sizeof(uint32_t);
	case EVICT_PLFU:
		return entries * 2 * sizeof(uint64_t) + ledger_bytes(8 * entries);
	case EVICT_S3_FIFO:
		return 2 * log_bytes(entries) + ledger_bytes(entries);
	default:
		return log_bytes(entries);
	}
}

/* With the gaps between blocks, which Data of mixed sizes opens. */
static size_t store_bytes(size_t entries, size_t bytes)
{
	size_t each = sizeof(struct stored) + sizeof(struct rte_mbuf_ext_shared_info) + CACHE_LINE;
	size_t blocks = RTE_MIN(bytes + entries * each, entries * LARGEST_BLOCK);

	return blocks + blocks / 8;
}

static size_t scheme_table_bytes(const struct scheme_choice *choice, size_t entries)
{
	const struct terms terms = scheme_terms(choice);

	return (terms.period_s > 0 ? entries * TALLY_BYTES : 0) +
	       (terms.has_frequencies ? entries * FREQUENCY_BYTES : 0) +
	       RTE_MIN(4 * entries, MOST_SLATE_RECORDS) * choice->scheme->slate_record_size;
}

/* The directory is taken at its largest, where one community is the whole network. */
static size_t scheme_control_bytes(const struct config *config, size_t entries)
{
	const struct terms terms = scheme_terms(&config->scheme);
	size_t holders =
		terms.directory && config->network ? config->network->file.router_count : 0;

	return (terms.period_s > 0 ? entries * SCORE_BYTES : 0) +
	       RTE_MIN(holders * entries, KEEPER_MOST_LISTED) * DIRECTORY_BYTES;
}

struct footprint footprint_of(const struct config *config)
{
	const struct sizes *sizes = &config->sizes;
	size_t workers = sizes->workers;
	size_t entries = RTE_MIN(sizes->cache_entries, sizes->cache_bytes / SMALLEST_DATA);
	size_t share = (entries + workers - 1) / workers;

	return (struct footprint){
		.buffers = buffer_bytes(config),
		.store = store_bytes(entries, sizes->cache_bytes),
		.tables = sizes->pit_entries * sizeof(struct pit_entry) +
	                  index_bytes(sizes->pit_entries + entries) +
	                  workers * (eviction_bytes(config->scheme.eviction, share) +
	                             scheme_table_bytes(&config->scheme, share)),
		.ordinary = PROCESS_BYTES + workers * WORKER_BYTES +
	                    sizes->pit_entries * PIT_SPILL_BYTES +
	                    config->route_count * ROUTE_BYTES +
	                    scheme_control_bytes(config, entries),
		.unbacked = PROCESS_SPACE + workers * (WORKER_SPACE + log_bytes(share)) +
	                    sizes->routes * ROUTE_SPACE,
		.workers = workers};
}

/* Buffers come first. A worker's store is one piece, which fits whole or not at all. */
static size_t on_hugepages(const struct footprint *footprint, uint64_t hugepages)
{
	const size_t pieces[] = {footprint->store / footprint->workers,
	                         footprint->tables / footprint->workers};
	size_t taken = footprint->buffers;

	if (hugepages < taken)
		return 0;
	for (size_t i = 0; i < footprint->workers * RTE_DIM(pieces); i++)
		if (taken + pieces[i % RTE_DIM(pieces)] <= hugepages)
			taken += pieces[i % RTE_DIM(pieces)];
	return taken;
}

struct bound {
	uint64_t bytes;
	struct machine_text file;
	const char *property; /* What systemd calls it. */
};

/* A group is bound by all those above it. A container sees only the top of the path as its own. */
static void tighten(struct bound *bound, const char *root, const char *mount, const char *group,
                    const char *name, const char *property)
{
	for (int length = (int)strlen(group);; length--) {
		while (length > 0 && group[length] != '/' && group[length] != '\0')
			length--;

		const struct machine_text file =
			machine_path("", "%s%.*s/%s", mount, length, group, name);
		uint64_t bytes = machine_number(root, UNLIMITED, "%s", file.text);

		if (bytes < bound->bytes)
			*bound = (struct bound){bytes, file, property};
		if (length == 0)
			return;
	}
}

static struct bound cgroup_bound(const char *root)
{
	struct machine_text groups = machine_read(root, "/proc/self/cgroup");
	struct bound bound = {.bytes = UNLIMITED};

	for (char *rest = groups.text, *line; (line = strsep(&rest, "\n"));) {
		strsep(&line, ":");

		const char *controllers = strsep(&line, ":");

		if (!line)
			continue;
		const char *group = strcmp(line, "/") == 0 ? "" : line;

		if (strstr(controllers, "memory")) {
			tighten(&bound, root, "/sys/fs/cgroup/memory", group,
			        "memory.limit_in_bytes", "MemoryMax");
		} else if (!*controllers) {
			tighten(&bound, root, "/sys/fs/cgroup", group, "memory.max", "MemoryMax");
			tighten(&bound, root, "/sys/fs/cgroup", group, "memory.high", "MemoryHigh");
		}
	}
	return bound;
}

struct fitting footprint_fit(const struct footprint *footprint, const char *root,
                             uint64_t hugepages)
{
	size_t huge = on_hugepages(footprint, hugepages);
	size_t need = footprint_total(footprint) - huge;
	size_t space =
		footprint_total(footprint) + footprint->unbacked + (huge ? HUGEPAGE_SPACE : 0);
	uint64_t total = machine_bytes(root, UNLIMITED, "/proc/meminfo", "MemTotal:");
	uint64_t reserved =
		RTE_MIN(machine_hugepages(root, "/sys/kernel/mm", "nr_hugepages"), total);
	uint64_t available = machine_bytes(root, UNLIMITED, "/proc/meminfo", "MemAvailable:");
	uint64_t space_limit = machine_limit(root, "Max address space").soft;
	const struct bound group = cgroup_bound(root);
	struct fitting fitting = {.fit = space > space_limit ? FIT_NEVER : FIT_NOT_FULL};
	struct error *why = &fitting.why;

	if (need > total - reserved) {
		error_format(why, "the machine has %s%s", BYTES_TEXT(total - reserved),
		             reserved ? " outside its hugepages" : "");
	} else if (need > group.bytes) {
		error_format(why, "%s allows %s", QUOTE_PATH(group.file.text),
		             BYTES_TEXT(group.bytes));
		snprintf(fitting.command, sizeof(fitting.command),
		         "systemctl set-property larder.service %s=%zuM", group.property,
		         need / MIB + 1);
	} else if (space > space_limit) {
		error_format(why, "%s of address space, which is limited to %s", BYTES_TEXT(space),
		             BYTES_TEXT(space_limit));
		snprintf(fitting.command, sizeof(fitting.command), "ulimit -v unlimited");
	} else if (need > available) {
		error_format(why, "only %s is available now", BYTES_TEXT(available));
		fitting.fit = FIT_NOT_NOW;
	} else {
		fitting.fit = FIT_WELL;
		return fitting;
	}
	const struct error bound = *why;

	error_format(why,
	             "with its cache and tables full, this configuration needs %s of memory%s, and "
	             "%s; lower cache.bytes, cache.entries, limits.pit or workers",
	             BYTES_TEXT(need), huge ? " besides hugepages" : "", bound.text);
	return fitting;
}

#include "bench/lab/experiment.h"

#include <stdlib.h>
#include <sys/stat.h>

#include "bench/lab/ready.h"
#include "control/config/sections.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"

#define STANDARD_ENTRIES 10
#define STANDARD_RETRIES 3
#define MAX_ENTRIES 10000000
#define MAX_BYTES (100 * GIB)
#define MAX_TITLE 200

static bool read_retries(struct value value, void *object, struct error *error)
{
	struct experiment *experiment = object;

	experiment->has_retries = true;
	return value_count(value, 0, 100, &experiment->retries, error);
}

static bool read_heartbeats(struct value value, void *object, struct error *error)
{
	static const char *const words[] = {"off", "on", "false", "true", "no", "yes"};
	size_t index;

	if (!value_word(value, WORDS(words), &index, error))
		return false;
	((struct experiment *)object)->heartbeats = index % 2;
	return true;
}

/* For the sections that have defaults of their own, and are read whether or not they are set. */
static bool read_later(struct value value __rte_unused, void *object __rte_unused,
                       struct error *error __rte_unused)
{
	return true;
}

static bool read_caches(struct experiment *experiment, struct value map, struct error *error)
{
	static const char *const keys[] = {"eviction", "bytes", "entries"};
	struct value axes[RTE_DIM(keys)], found[RTE_DIM(keys)];

	if (!value_match(map, WORDS(keys), axes, error) ||
	    !axes_count(map, axes, RTE_DIM(keys), &experiment->cache_count, error))
		return false;
	experiment->caches = heap_zeroed(experiment->cache_count * sizeof(*experiment->caches));
	for (size_t i = 0; i < experiment->cache_count; i++) {
		struct cache_size *cache = &experiment->caches[i];

		axes_pick(axes, RTE_DIM(keys), i, found);
		cache->entries = STANDARD_ENTRIES;
		if ((value_is_set(found[0]) &&
		     !config_read_eviction(found[0], &cache->eviction, error)) ||
		    (value_is_set(found[1]) &&
		     !value_bytes(found[1], 1, MAX_BYTES, &cache->bytes, error)))
			return false;
		/* With only bytes given, entries do not bind first: no Data is this small. */
		if (cache->bytes > 0)
			cache->entries = RTE_MIN(cache->bytes / 64 + 1, (uint64_t)MAX_ENTRIES);
		if (value_is_set(found[2]) &&
		    !value_count(found[2], 0, MAX_ENTRIES, &cache->entries, error))
			return false;
		cache->has_entries = value_is_set(found[2]) || cache->bytes == 0;
	}
	return true;
}

static bool read_losses(struct experiment *experiment, struct value axis, struct error *error)
{
	if (!axis_check(axis, error))
		return false;
	experiment->loss_count = axis_length(axis);
	experiment->losses = heap_zeroed(experiment->loss_count * sizeof(*experiment->losses));
	double *loss = experiment->losses;

	for (struct items items = value_items(axis); items_next(&items);)
		if (!value_real(items.item, 0, 1, loss++, error))
			return false;
	return true;
}

/* Rows are told apart by the map's name, so a name that comes again is numbered. */
static void rename_if_taken(struct site *sites, size_t index)
{
	char **name = &sites[index].topology.name;

	for (size_t i = 0; i < index; i++) {
		if (strcmp(sites[i].topology.name, *name) == 0) {
			char *numbered = heap_format("%s (%zu)", *name, index + 1);

			free(*name);
			*name = numbered;
		}
	}
}

static bool read_sites(struct experiment *experiment, struct value axis, const char *maps,
                       bool is_ready, struct error *error)
{
	struct value failures = value_get(document_root(&experiment->document), "failures");
	const struct workload_plans *workloads = &experiment->workloads;

	experiment->sites = heap_zeroed(axis_length(axis) * sizeof(*experiment->sites));
	for (size_t i = 0; i < axis_length(axis); i++) {
		const struct topology *topology = &experiment->sites[i].topology;

		if (!site_read(&experiment->sites[i], axis_point(axis, i), failures, maps, is_ready,
		               error))
			return false;
		rename_if_taken(experiment->sites, experiment->site_count++);
		for (size_t each = 0; each < workloads->trace_count; each++)
			if (!trace_check_routers(workloads->traces[each], &topology->network,
			                         topology->name, error))
				return false;
	}
	return true;
}

static size_t cells_of_a_site(const struct experiment *experiment)
{
	return experiment->workloads.count * experiment->cache_count * experiment->loss_count *
	       experiment->contenders.count;
}

static bool read_experiment(struct experiment *experiment, const struct overrides *overrides,
                            bool is_ready, struct error *error)
{
	static const struct field fields[] = {
		{"title", AS_TEXT(struct experiment, title, MAX_TITLE)},
		{"topology", .read = read_later},
		{"workload", .read = read_later},
		{"cache", .read = read_later},
		{"schemes", .read = read_later},
		{"seeds", AS_COUNT(struct experiment, seeds, 1, EXPERIMENT_MAX_SEEDS)},
		{"seed", AS_COUNT(struct experiment, first_seed, 0, EXPERIMENT_MAX_SEED)},
		{"workers", AS_COUNT(struct experiment, workers, 1, MAX_WORKERS)},
		{"loss", .read = read_later},
		{"failures", .read = read_later},
		{"heartbeats", .read = read_heartbeats},
		{"lifetime_ms", AS_COUNT(struct experiment, lifetime_ms, 1, 60000)},
		{"retries", .read = read_retries},
	};
	struct value root = document_root(&experiment->document);
	struct value maps = value_get(root, "topology");

	experiment->heartbeats = value_length(value_get(root, "failures")) > 0;
	if (!FIELDS_READ(root, fields, experiment, error) ||
	    !workload_plans_read(&experiment->workloads, value_get(root, "workload"),
	                         &overrides->workload, error) ||
	    !read_caches(experiment, value_get(root, "cache"), error) ||
	    !read_losses(experiment, value_get(root, "loss"), error) ||
	    !contenders_read(&experiment->contenders, value_get(root, "schemes"), error))
		return false;
	if (overrides->schemes &&
	    !contenders_select(&experiment->contenders, overrides->schemes, error))
		return fail_at(error, "--schemes");
	if (overrides->seeds)
		experiment->seeds = overrides->seeds;
	if (overrides->has_seed)
		experiment->first_seed = overrides->seed;
	return axis_check(maps, error) &&
	       sweep_check_size(root,
	                        (double)cells_of_a_site(experiment) *
	                                (double)(axis_length(maps) * experiment->seeds),
	                        error) &&
	       read_sites(experiment, maps, overrides->maps, is_ready, error);
}

bool experiment_load(struct experiment *experiment, const char *source,
                     const struct overrides *overrides, struct error *error)
{
	struct stat status;
	/* A folder of results may well have the name of its experiment. */
	bool is_file = stat(source, &status) == 0 && !S_ISDIR(status.st_mode);
	bool is_ready = !is_file && !strpbrk(source, "/.");

	*experiment =
		(struct experiment){.seeds = 3, .first_seed = 1, .workers = 1, .lifetime_ms = 4000};
	if (!(is_ready ? ready_load : document_load)(&experiment->document, source, error))
		return false;
	if (!read_experiment(experiment, overrides, is_ready, error)) {
		experiment_free(experiment);
		return false;
	}
	if (!experiment->title)
		experiment->title = heap_text(QUOTE_PATH(basename(source)));
	return true;
}

void experiment_free(struct experiment *experiment)
{
	for (size_t i = 0; i < experiment->site_count; i++)
		site_free(&experiment->sites[i]);
	free(experiment->sites);
	workload_plans_free(&experiment->workloads);
	contenders_free(&experiment->contenders);
	free(experiment->caches);
	free(experiment->losses);
	free(experiment->title);
	document_free(&experiment->document);
}

size_t experiment_cells(const struct experiment *experiment)
{
	return experiment->site_count * cells_of_a_site(experiment);
}

/* Takes the lowest digit off a number whose digits each have a base of their own. */
static size_t take_digit(size_t *number, size_t base)
{
	size_t digit = *number % base;

	*number /= base;
	return digit;
}

struct run experiment_run(const struct experiment *experiment, size_t index)
{
	uint64_t seed = experiment->first_seed + take_digit(&index, experiment->seeds);
	const struct contender *contender =
		&experiment->contenders.all[take_digit(&index, experiment->contenders.count)];
	double loss = experiment->losses[take_digit(&index, experiment->loss_count)];
	const struct cache_size *cache =
		&experiment->caches[take_digit(&index, experiment->cache_count)];
	const struct workload_plan *workload =
		&experiment->workloads.all[take_digit(&index, experiment->workloads.count)];
	const struct site *site = &experiment->sites[index];
	bool is_rough = loss > 0 || site->failure_count > 0;
	struct scenario scenario = {
		.topology = &site->topology,
		.workload = workload,
		.scheme = contender->choice,
		.entries = cache->entries,
		.bytes = cache->bytes,
		.workers = experiment->workers,
		.seed = seed,
		.loss = loss,
		.failures = site->failures,
		.failure_count = site->failure_count,
		.heartbeats = experiment->heartbeats,
		.lifetime_ms = experiment->lifetime_ms,
		.retries = experiment->retries,
	};

	scenario.scheme.eviction = cache->eviction;
	if (is_rough && !experiment->has_retries)
		scenario.retries = STANDARD_RETRIES;
	return (struct run){scenario, contender->label, cache->has_entries};
}

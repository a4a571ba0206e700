#include "bench/lab/workload_plan.h"

#include <stdlib.h>

#include "bench/lab/axis.h"
#include "control/text/fields.h"
#include "control/text/file.h"
#include "control/text/number.h"
#include "lookup/base/memory.h"

#define MAX_RANKING_ITEMS 100000000
#define MAX_SHUFFLED_PER_REQUEST 1000
#define MAX_DOWNLOADS_AT_ONCE 1000000

const struct workload_plan standard_workload = {
	.catalog = 10000,
	.zipf = 0.8,
	.rate = 10,
	.warmup = 50000,
	.requests = 100000,
	.size = {1000, 1000},
	.segments = {1, 1},
	.segment_gap_ms = 10,
	.regions = {.count = 1},
};

/* Those before SWEPT_KEYS may be lists. Those from POPULARITY on mean nothing for a trace. */
enum {
	RATE,
	REQUESTS,
	CATALOG,
	ZIPF,
	SWEPT_KEYS,
	LABEL = SWEPT_KEYS,
	TRACE,
	WARMUP,
	SIZE,
	SEGMENTS,
	SEGMENT_GAP,
	POPULARITY,
	PLATEAU,
	SHIFT,
	REGIONS,
	FLASH,
	KEYS
};

static const char *const keys[KEYS] = {
	"rate",     "requests",       "catalog",    "zipf",    "label", "trace",   "warmup", "size",
	"segments", "segment_gap_ms", "popularity", "plateau", "shift", "regions", "flash",
};

/* These two leave the number as it is if the value is not set. */
static bool read_real(struct value value, double least, double most, double *real,
                      struct error *error)
{
	return !value_is_set(value) || value_real(value, least, most, real, error);
}

static bool read_count(struct value value, uint64_t least, uint64_t most, uint64_t *count,
                       struct error *error)
{
	return !value_is_set(value) || value_count(value, least, most, count, error);
}

static bool read_spread(struct value value, uint64_t most, typeof(value_count) *read,
                        struct spread *spread, struct error *error)
{
	static const char *const ends[] = {"least", "most"};
	struct value found[] = {value, value};
	uint64_t low, high;

	if (!value_is_set(value))
		return true;
	if (value_is_list(value))
		return value_fail(value, error, "give one value, or {least: A, most: B} for a mix");
	if ((value_is_map(value) && !value_match(value, WORDS(ends), found, error)) ||
	    !read(found[0], 1, most, &low, error) || !read(found[1], low, most, &high, error))
		return false;
	*spread = (struct spread){low, high};
	return true;
}

static bool read_law(const struct value *found, struct workload_plan *plan, struct error *error)
{
	static const char *const laws[] = {"zipf", "uniform", "round-robin"};
	uint64_t catalog = plan->catalog;
	size_t law = LAW_ZIPF;

	if (value_is_set(found[POPULARITY]) &&
	    !value_word(found[POPULARITY], WORDS(laws), &law, error))
		return false;
	struct value idle = found[value_is_set(found[ZIPF]) ? ZIPF : PLATEAU];

	if (law != LAW_ZIPF && value_is_set(idle))
		return value_fail(idle, error, "the popularity is %s; remove one of the two",
		                  laws[law]);
	if (!read_count(found[CATALOG], 1, WORKLOAD_MAX_CATALOG, &catalog, error))
		return false;
	plan->law = law;
	plan->catalog = catalog;
	return read_real(found[ZIPF], 0, 10, &plan->zipf, error) &&
	       read_real(found[PLATEAU], 0, WORKLOAD_MAX_CATALOG, &plan->plateau, error);
}

static bool read_shift(struct value map, struct workload_plan *plan, struct error *error)
{
	static const char *const names[] = {"every", "share"};
	struct value found[RTE_DIM(names)];

	if (!value_is_set(map))
		return true;
	plan->shift.every = 10000;
	plan->shift.share = 0.1;
	if (!value_match(map, WORDS(names), found, error) ||
	    !read_count(found[0], 1, WORKLOAD_MAX_REQUESTS, &plan->shift.every, error) ||
	    !read_real(found[1], 0, 1, &plan->shift.share, error))
		return false;
	return plan->shift.share * plan->catalog <=
	               (double)plan->shift.every * MAX_SHUFFLED_PER_REQUEST ||
	       value_fail(map, error,
	                  "it moves more than the limit of %d ranks for each request; raise every",
	                  MAX_SHUFFLED_PER_REQUEST);
}

static bool read_regions(struct value map, struct workload_plan *plan, struct error *error)
{
	static const char *const names[] = {"count", "share"};
	struct value found[] = {map, value_get(map, "share")};
	uint64_t count = 4;

	if (!value_is_set(map))
		return true;
	plan->regions.share = 1;
	if ((value_is_map(map) && !value_match(map, WORDS(names), found, error)) ||
	    !read_count(found[0], 1, WORKLOAD_MAX_REGIONS, &count, error) ||
	    !read_real(found[1], 0, 1, &plan->regions.share, error))
		return false;
	plan->regions.count = count;
	return count * plan->catalog <= MAX_RANKING_ITEMS ||
	       value_fail(map, error, "regions times catalog is more than the limit of %s",
	                  COUNT_TEXT(MAX_RANKING_ITEMS));
}

static bool read_flash(struct value map, struct workload_plan *plan, struct error *error)
{
	static const char *const names[] = {"at", "for", "items", "share"};
	struct value found[RTE_DIM(names)];
	uint64_t items = 10;

	if (!value_is_set(map))
		return true;
	plan->flash.at = plan->requests / 2;
	plan->flash.length = plan->requests / 5;
	plan->flash.share = 0.5;
	if (!value_match(map, WORDS(names), found, error) ||
	    !read_count(found[0], 0, plan->requests - 1, &plan->flash.at, error) ||
	    !read_count(found[1], 1, WORKLOAD_MAX_REQUESTS, &plan->flash.length, error) ||
	    !read_count(found[2], 1, WORKLOAD_MAX_CATALOG, &items, error))
		return false;
	plan->flash.items = items;
	return read_real(found[3], 0, 1, &plan->flash.share, error);
}

/* Unless told otherwise, a trace warms up with its first third, and measures the rest. */
static bool read_length(struct value section, const struct value *found,
                        const struct workload_overrides *overrides, struct workload_plan *plan,
                        struct error *error)
{
	uint64_t all = plan->trace ? plan->trace->segment_count : 0;

	if (plan->trace)
		plan->warmup = all / 3;
	if (!read_count(found[WARMUP], 0, WORKLOAD_MAX_REQUESTS, &plan->warmup, error))
		return false;
	if (overrides->has_warmup)
		plan->warmup = overrides->warmup;
	if (plan->trace)
		plan->requests = all > plan->warmup ? all - plan->warmup : 1;
	if (!read_count(found[REQUESTS], 1, WORKLOAD_MAX_REQUESTS, &plan->requests, error))
		return false;
	if (overrides->has_requests)
		plan->requests = overrides->requests;
	return !plan->trace || plan->warmup + plan->requests <= all ||
	       value_fail(section, error, "warmup and requests come to %s, and the trace has %s",
	                  COUNT_TEXT(plan->warmup + plan->requests), COUNT_TEXT(all));
}

static bool check_pace(struct value section, const struct workload_plan *plan, struct error *error)
{
	bool is_timed = plan->trace && plan->trace->has_times;
	double items = (double)(plan->warmup + plan->requests) / plan->segments.least;
	double download_s = (plan->segments.most - 1) * plan->segment_gap_ms / 1000;

	if (!is_timed && items / plan->rate > WORKLOAD_MAX_SECONDS)
		return value_fail(section, error,
		                  "the run lasts more than the limit of %s seconds; raise rate",
		                  COUNT_TEXT(WORKLOAD_MAX_SECONDS));
	return plan->rate * download_s <= MAX_DOWNLOADS_AT_ONCE ||
	       value_fail(section, error,
	                  "more than the limit of %s items are fetched at once; lower rate or "
	                  "segment_gap_ms",
	                  COUNT_TEXT(MAX_DOWNLOADS_AT_ONCE));
}

static bool read_plan(struct value section, const struct value *found,
                      const struct workload_overrides *overrides, struct workload_plan *plan,
                      struct error *error)
{
	return (!value_is_set(found[LABEL]) || value_text(found[LABEL], &plan->label, error)) &&
	       read_law(found, plan, error) &&
	       read_real(found[RATE], 0.001, 1e9, &plan->rate, error) &&
	       read_length(section, found, overrides, plan, error) &&
	       read_spread(found[SIZE], WORKLOAD_MAX_CONTENT, value_bytes, &plan->size, error) &&
	       read_spread(found[SEGMENTS], WORKLOAD_MAX_SEGMENTS, value_count, &plan->segments,
	                   error) &&
	       read_real(found[SEGMENT_GAP], 0, 10000, &plan->segment_gap_ms, error) &&
	       read_shift(found[SHIFT], plan, error) && read_regions(found[REGIONS], plan, error) &&
	       read_flash(found[FLASH], plan, error) && check_pace(section, plan, error);
}

static bool is_given_by(const struct trace *trace, size_t key)
{
	return key == CATALOG || key == ZIPF || key == SEGMENTS || key >= POPULARITY ||
	       (key == RATE && trace->has_times) || (key == SIZE && trace->sizes);
}

static bool read_trace(struct workload_plans *plans, const struct value *found,
                       struct workload_plan *plan, struct error *error)
{
	const char *written;

	if (!value_text(found[TRACE], &written, error))
		return false;
	char *path = text_path_beside(found[TRACE].document->path, written);
	struct trace *trace = trace_load(path, error);

	free(path);
	if (!trace)
		return value_blame(found[TRACE], error);
	plans->traces[plans->trace_count++] = trace;
	plan->trace = trace;
	plan->catalog = trace->item_count;
	for (size_t key = 0; key < KEYS; key++)
		if (is_given_by(trace, key) && value_is_set(found[key]))
			return value_fail(found[key], error, "the trace decides this; remove it");
	return true;
}

static bool read_section(struct workload_plans *plans, struct value section, bool needs_label,
                         const struct workload_overrides *overrides, struct error *error)
{
	struct workload_plan base = standard_workload;
	struct value axes[KEYS], found[KEYS];
	size_t count;

	if (!value_match(section, WORDS(keys), axes, error))
		return false;
	if (needs_label && !value_is_set(axes[LABEL]))
		return value_fail(section, error, "each workload of a list needs a label");
	if (overrides->has_requests && value_length(axes[REQUESTS]) > 0)
		axes[REQUESTS] = axis_point(axes[REQUESTS], 0);
	if (!axes_count(section, axes, SWEPT_KEYS, &count, error) ||
	    !sweep_check_size(section, (double)(plans->count + count), error) ||
	    (value_is_set(axes[TRACE]) && !read_trace(plans, axes, &base, error)))
		return false;
	plans->all = heap_resize(plans->all, (plans->count + count) * sizeof(*plans->all));
	memcpy(found, axes, sizeof(found));
	for (size_t i = 0; i < count; i++) {
		struct workload_plan *plan = &plans->all[plans->count++];

		*plan = base;
		axes_pick(axes, SWEPT_KEYS, i, found);
		if (!read_plan(section, found, overrides, plan, error))
			return false;
	}
	return true;
}

static int compare_labels(const void *left, const void *right)
{
	return strcmp(*(const char *const *)left, *(const char *const *)right);
}

bool workload_plans_read(struct workload_plans *plans, struct value sections,
                         const struct workload_overrides *overrides, struct error *error)
{
	const char *labels[AXIS_MAX_POINTS];
	size_t count = axis_length(sections);

	*plans = (struct workload_plans){0};
	if (!axis_check(sections, error))
		return false;
	plans->traces = heap_zeroed(count * sizeof(struct trace *));
	for (size_t i = 0; i < count; i++) {
		if (!read_section(plans, axis_point(sections, i), count > 1, overrides, error))
			return false;
		labels[i] = plans->all[plans->count - 1].label;
	}
	return count == 1 ||
	       list_check_unique(sections, labels, sizeof(*labels), compare_labels, "label", error);
}

void workload_plans_free(struct workload_plans *plans)
{
	for (size_t i = 0; i < plans->trace_count; i++)
		trace_free(plans->traces[i]);
	free(plans->traces);
	free(plans->all);
}

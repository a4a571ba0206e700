/*
 * What a workload is to be, and the reader of an experiment's `workload`. A plan is a plain value,
 * which borrows its label and its trace.
 */
#pragma once

#include "bench/lab/trace.h"
#include "bench/lab/workload.h"
#include "control/text/value.h"

#define WORKLOAD_MAX_CATALOG 100000000
#define WORKLOAD_MAX_REQUESTS 1000000000
#define WORKLOAD_MAX_SEGMENTS 1000000
#define WORKLOAD_MAX_SECONDS 10000000
#define WORKLOAD_MAX_REGIONS 256

enum popularity_law {
	LAW_ZIPF,
	LAW_UNIFORM,
	LAW_ROUND_ROBIN,
};

/* Each item takes one value, evenly from the range. */
struct spread {
	uint32_t least, most;
};

struct workload_plan {
	const char *label;         /* NULL if it has none. */
	const struct trace *trace; /* If not NULL, it stands for the law and the catalog. */
	enum popularity_law law;
	uint32_t catalog;
	double zipf, plateau;
	double rate;               /* Items asked for in a second, by all consumers together. */
	uint64_t warmup, requests; /* Of segments. */
	struct spread size, segments;
	double segment_gap_ms;
	/* After `every` requests, a share of the ranks trade items. Never, if it is 0. */
	struct {
		uint64_t every;
		double share;
	} shift;
	/* In each region, a share of the ranks have items of its own choice. */
	struct {
		uint32_t count;
		double share;
	} regions;
	/* From measured request `at`, a share of the demand goes to items outside the catalog. */
	struct {
		uint64_t at, length;
		uint32_t items;
		double share;
	} flash;
};

/* That of thesis chapter 6. */
extern const struct workload_plan standard_workload;

/* It owns the plans and the traces, and borrows labels from the document. */
struct workload_plans {
	struct workload_plan *all;
	size_t count;
	struct trace **traces;
	size_t trace_count;
};

/* What the command line puts in place of the file's values. */
struct workload_overrides {
	uint64_t warmup, requests;
	bool has_warmup, has_requests;
};

/* One section or a list of them, with a plan for each point of each sweep. Free even on failure. */
bool workload_plans_read(struct workload_plans *plans, struct value sections,
                         const struct workload_overrides *overrides, struct error *error);
void workload_plans_free(struct workload_plans *plans);

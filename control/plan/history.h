/*
 * The planner's memory of demand. It is long while demand is steady and short when it shifts, for
 * each run and as a whole. Control thread only.
 *
 * Time is counted in requests, and cut into epochs. A run's rate is its count over the requests
 * that it has been watched for. When its recent counts are too unlikely at that rate, they replace
 * it. The more runs that happens to, the faster all of them forget.
 */
#pragma once

#include "control/plan/wants.h"

/* Demand is told apart by community. Beyond this many, communities share. */
#define HISTORY_REGIONS 32
#define HISTORY_WINDOWS 2

struct record {
	struct want want; /* Its count is of the open epoch; once that is closed, its rate. */
	float total, watched;
	float recent[HISTORY_WINDOWS];
	float by_region[HISTORY_REGIONS];
};

struct history {
	struct wants records;
	bool is_closed;
	double requests; /* In the open epoch, whether their runs were listed or not. */
	/* The requests that a sample stands for in the open epoch. It is one piece of evidence, so
	 * all other counts are in this unit. */
	double grain;
	double watched, recent[HISTORY_WINDOWS];
	unsigned changed; /* Runs whose demand had changed, as the last epoch closed. */
	double unrest;    /* The share of runs that change in an epoch. */
	/* How many requests for a run it takes for its own spread to outweigh that of all. */
	double likeness;
	double by_region[HISTORY_REGIONS];
};

void history_init(struct history *history);
void history_free(struct history *history);

void history_add(struct history *history, const struct want *want, unsigned region);
/* Ends the epoch. Until the next addition, records are in descending order of rate. */
void history_close(struct history *history);

/* The share of all requests that are for the run and come from the region. */
float history_demand(const struct history *history, const struct record *record, unsigned region);

static inline struct record *history_at(const struct history *history, size_t index)
{
	return (struct record *)wants_at(&history->records, index);
}

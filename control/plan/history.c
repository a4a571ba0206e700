#include "control/plan/history.h"

#include <math.h>
#include <string.h>

#define MOST_RECORDS ((size_t)49152)
/* The rest of the table is left for the next epoch's new runs. */
#define RECORDS_KEPT ((size_t)32768)
/* A Poisson deviance that steady demand passes about once in 100,000 tests. */
#define SURPRISE 20
/* With fewer requests expected, no fall could be that surprising. */
#define TESTABLE (SURPRISE / 2.0)
#define LEAST_FORGETTING (1.0 / 256)
#define MOST_FORGETTING 0.5
#define UNREST_WEIGHT 0.25
#define MOST_LIKENESS 1e4

static const float fading[HISTORY_WINDOWS] = {0.4F, 0.85F};

void history_init(struct history *history)
{
	*history = (struct history){.grain = 1, .likeness = MOST_LIKENESS};
	wants_init(&history->records, sizeof(struct record), MOST_RECORDS);
}

void history_free(struct history *history)
{
	wants_free(&history->records);
}

static void reopen(struct history *history)
{
	for (size_t i = 0; history->is_closed && i < history->records.count; i++)
		history_at(history, i)->want.count = 0;
	history->is_closed = false;
}

void history_add(struct history *history, const struct want *want, unsigned region)
{
	reopen(history);

	const struct want samples = {want->key, want->origin, want->size,
	                             (float)(want->count / history->grain)};
	struct record *record = (struct record *)wants_add(&history->records, &samples);

	if (!record)
		return;
	/* A new run has gone unasked for all this while. */
	if (record->total == 0)
		record->watched = (float)history->watched;
	record->by_region[region] += samples.count;
}

static double deviance(double seen, double expected)
{
	return 2 * ((seen > 0 ? seen * log(seen / expected) : 0) - (seen - expected));
}

/* Counts from samples vary more than Poisson's law says, so a change must also be large. */
static bool is_surprising(double seen, double expected)
{
	return (seen > 1.5 * expected || 1.5 * seen < expected) &&
	       deviance(seen, expected) > SURPRISE;
}

/* Returns whether its demand has changed. */
static bool close_record(const struct history *history, struct record *record, float kept)
{
	float count = record->want.count;
	float spread = 0;
	bool has_changed = false;

	record->total = kept * record->total + count;
	record->watched = kept * record->watched + (float)history->requests;
	for (unsigned i = 0; i < HISTORY_WINDOWS; i++)
		record->recent[i] = fading[i] * record->recent[i] + count;
	for (unsigned i = 0; i < HISTORY_WINDOWS && !has_changed; i++) {
		has_changed = history->recent[i] < record->watched &&
		              is_surprising(record->recent[i],
		                            record->total / record->watched * history->recent[i]);
		if (!has_changed)
			continue;
		record->total = record->recent[i] + 0.01F;
		record->watched = (float)history->recent[i];
		for (unsigned longer = i + 1; longer < HISTORY_WINDOWS; longer++)
			record->recent[longer] =
				(float)(record->total / record->watched * history->recent[longer]);
	}
	for (unsigned region = 0; region < HISTORY_REGIONS; region++)
		spread += record->by_region[region];
	for (unsigned region = 0; spread > 0 && region < HISTORY_REGIONS; region++)
		record->by_region[region] *= record->total / spread;
	record->want.count = record->total / record->watched;
	return has_changed;
}

/*
 * If each run's spread over regions is drawn from a Dirichlet law of weight k around the spread of
 * all, its chi-squared has a mean of (regions - 1) * (n + k) / (1 + k). This solves for k.
 */
static void measure_likeness(struct history *history)
{
	double all = 0;
	double excess = 0;
	double possible = 0;
	unsigned regions = 0;

	memset(history->by_region, 0, sizeof(history->by_region));
	for (size_t i = 0; i < history->records.count; i++)
		for (unsigned region = 0; region < HISTORY_REGIONS; region++)
			history->by_region[region] += history_at(history, i)->by_region[region];
	for (unsigned region = 0; region < HISTORY_REGIONS; region++)
		all += history->by_region[region];
	for (unsigned region = 0; region < HISTORY_REGIONS && all > 0; region++) {
		history->by_region[region] /= all;
		regions += history->by_region[region] > 0;
	}
	for (size_t i = 0; i < history->records.count; i++) {
		const struct record *record = history_at(history, i);
		double chi_squared = 0;

		if (record->total < TESTABLE)
			continue;
		for (unsigned region = 0; region < HISTORY_REGIONS; region++) {
			double expected = record->total * history->by_region[region];

			chi_squared += expected > 0 ? pow(record->by_region[region] - expected, 2) /
			                                      expected
			                            : 0;
		}
		excess += chi_squared - (regions - 1);
		possible += (regions - 1) * (record->total - 1.0);
	}
	history->likeness = excess * MOST_LIKENESS > possible ? fmax(possible / excess - 1, 0.1)
	                                                      : MOST_LIKENESS;
}

void history_close(struct history *history)
{
	double kept = 1 - fmin(LEAST_FORGETTING + history->unrest, MOST_FORGETTING);
	unsigned testable = 0;
	unsigned changed = 0;

	reopen(history);
	history->changed = 0;
	history->requests /= history->grain;
	history->watched = kept * history->watched + history->requests;
	for (unsigned i = 0; i < HISTORY_WINDOWS; i++)
		history->recent[i] = fading[i] * history->recent[i] + history->requests;
	for (size_t i = 0; i < history->records.count; i++) {
		struct record *record = history_at(history, i);
		bool is_testable = record->total * history->recent[HISTORY_WINDOWS - 1] >
		                   TESTABLE * record->watched;
		bool has_changed = close_record(history, record, (float)kept);

		testable += is_testable;
		changed += is_testable && has_changed;
		history->changed += has_changed;
	}
	if (testable > 0)
		history->unrest += UNREST_WEIGHT * ((double)changed / testable - history->unrest);
	wants_keep(&history->records, RECORDS_KEPT);
	measure_likeness(history);
	history->requests = 0;
	history->is_closed = true;
}

float history_demand(const struct history *history, const struct record *record, unsigned region)
{
	return (float)(record->want.count *
	               (record->by_region[region] +
	                history->likeness * history->by_region[region]) /
	               (record->total + history->likeness));
}

/*
 * Runs a case. Only the lookups are timed: making a burst's packets and checking its answers are
 * not, so the library is told the time and does not take it.
 */
#include <stdlib.h>

#include <rte_cycles.h>

#include "bench/lookup/suite.h"
#include "bench/progress.h"
#include "bench/traffic/histogram.h"
#include "control/text/quote.h"
#include "lookup/uri.h"

static const char *const counters[] = {
	"p50_ns",    "p99_ns",           "p999_ns",   "bytes",     "block_bytes", "index_bytes",
	"log_bytes", "popularity_bytes", "fib_bytes", "rib_bytes", "name_bytes"};

/* No work crosses it in either direction, so one lookup cannot overlap the next. */
static inline uint64_t fenced_tsc(void)
{
	_mm_lfence();

	uint64_t tsc = rte_rdtsc();

	_mm_lfence();
	return tsc;
}

static double seconds_of(uint64_t cycles)
{
	return (double)cycles / (double)rte_get_tsc_hz();
}

static void make_queries(const struct lookup_case *each, struct query *queries)
{
	struct fixture *fixture = each->fixture;

	for (struct query *query = queries; query < queries + BURST; query++) {
		uint32_t bits = (uint32_t)random_next(&each->suite->random);

		query_make(query, fixture, scale32(bits, fixture->names.count),
		           each->subject->is_routed);
		if (each->subject->prepare)
			each->subject->prepare(fixture, query);
	}
}

static uint64_t time_singly(const struct lookup_case *each, struct query *queries,
                            struct histogram *latencies)
{
	uint64_t total = 0;

	for (struct query *query = queries; query < queries + BURST; query++) {
		uint64_t start = fenced_tsc();

		each->subject->one(each->fixture, query);

		uint64_t cycles = fenced_tsc() - start;

		histogram_add(latencies, cycles);
		total += cycles;
	}
	return total;
}

static uint64_t time_burst(const struct lookup_case *each, struct query *queries,
                           struct histogram *latencies)
{
	const struct subject *subject = each->subject;
	uint64_t start = fenced_tsc();

	if (subject->burst)
		subject->burst(each->fixture, queries);
	else
		for (struct query *query = queries; query < queries + BURST; query++)
			subject->one(each->fixture, query);

	uint64_t cycles = fenced_tsc() - start;

	histogram_add(latencies, cycles);
	return cycles;
}

static bool check_answers(const struct lookup_case *each, const struct query *queries,
                          struct error *error)
{
	for (const struct query *query = queries; query < queries + BURST; query++) {
		if (each->subject->is_right(each->fixture, query))
			continue;
		char *uri = uri_text(hashed_name_view(&query->packet.name));

		error_format(error, "a wrong answer for %s", QUOTE(uri));
		free(uri);
		return false;
	}
	return true;
}

static bool run_lookups(const struct lookup_case *each, struct shim_state *state,
                        struct error *error)
{
	struct query *queries = each->suite->queries;
	struct histogram latencies = {0};

	while (shim_keep_running(state, BURST)) {
		make_queries(each, queries);
		shim_add_time(state, seconds_of(each->manner == SINGLY
		                                        ? time_singly(each, queries, &latencies)
		                                        : time_burst(each, queries, &latencies)));
		if (!check_answers(each, queries, error))
			return false;
	}
	shim_set_counter(state, "p50_ns", 1e9 * seconds_of(histogram_quantile(&latencies, 0.5)));
	shim_set_counter(state, "p99_ns", 1e9 * seconds_of(histogram_quantile(&latencies, 0.99)));
	shim_set_counter(state, "p999_ns", 1e9 * seconds_of(histogram_quantile(&latencies, 0.999)));
	return true;
}

static bool run_load(const struct lookup_case *each, struct shim_state *state, struct error *error)
{
	uint64_t cycles;

	while (shim_keep_running(state, 1)) {
		if (!rib_time_load(each->fixture, &cycles, error))
			return false;
		shim_add_time(state, seconds_of(cycles));
	}
	return true;
}

static bool run(struct lookup_case *each, struct shim_state *state, struct error *error)
{
	const struct suite *suite = each->suite;

	if (!suite_build(each, error))
		return false;
	progress_show("%s: case %zu of %zu", each->name, (size_t)(each - suite->cases) + 1,
	              suite->case_count);
	if (!(each->manner == LOADING ? run_load : run_lookups)(each, state, error))
		return false;
	for (const struct part *part = each->fixture->parts; part->name; part++)
		shim_set_counter(state, part->name, part->bytes);
	return true;
}

void case_run(void *lookup_case, struct shim_state *state)
{
	struct lookup_case *each = lookup_case;
	struct suite *suite = each->suite;
	struct error error;

	/* The library's CSV has the columns of its first row, and aborts on any other. */
	for (size_t i = 0; suite->settings->has_csv && i < RTE_DIM(counters); i++)
		shim_set_counter(state, counters[i], 0);
	if (!run(each, state, &error)) {
		shim_fail(state, error.text);
		if (!each->has_failed && suite->failures++ == 0)
			error_format(&suite->first_failure, "%s: %s", each->name, error.text);
		each->has_failed = true;
	}
	progress_clear();
}

void case_record(void *lookup_case, double mean_ns, double p50_ns)
{
	struct lookup_case *each = lookup_case;

	if (p50_ns == 0 || each->subject->defers_work)
		each->ns = mean_ns;
	else
		each->ns = each->manner == IN_BURSTS ? p50_ns / BURST : p50_ns;
}

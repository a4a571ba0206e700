/* The closing summary: what one run says about each of the project's targets. */
#include <stdlib.h>

#include "bench/lookup/suite.h"
#include "control/cli/table.h"
#include "control/text/number.h"

/* Below this size, tables fit the processor's caches and fixed costs outweigh the entries'. */
#define JUDGED_FROM 100000
#define MOST_GROWTH 1.5
#define MOST_ROUTE_BYTES 160
#define MOST_ENTRY_BYTES 192
#define PACKETS_PER_ROUTE 20

struct finding {
	const char *target, *of;
	size_t size;
	double value, limit; /* A limit of 0 is not known. */
	bool is_judged;
	char *detail;
};

/* Takes the finding's detail. */
static void add(json_t *targets, struct finding finding)
{
	bool is_judged = finding.is_judged && finding.limit > 0 && finding.size >= JUDGED_FROM;

	json_array_append_new(
		targets,
		json_pack("{s:s, s:s, s:I, s:f, s:o, s:o, s:o, s:s}", "target", finding.target,
	                  "case", finding.of, "entries", (json_int_t)finding.size, "value",
	                  finding.value, "limit",
	                  finding.limit > 0 ? json_real(finding.limit) : json_null(), "ratio",
	                  finding.limit > 0 ? json_real(finding.value / finding.limit)
	                                    : json_null(),
	                  "met",
	                  is_judged ? json_boolean(finding.value <= finding.limit) : json_null(),
	                  "detail", finding.detail));
	free(finding.detail);
}

static void add_growth(json_t *targets, const struct suite *suite, const struct subject *subject,
                       size_t from, size_t to)
{
	const struct lookup_case *small = suite_result(suite, subject, IN_BURSTS, from);
	const struct lookup_case *large = suite_result(suite, subject, IN_BURSTS, to);

	if (small && large)
		add(targets, (struct finding){"growth", subject->name, to, large->ns / small->ns,
		                              MOST_GROWTH,
		                              subject != &subject_rte_hash && from >= JUDGED_FROM &&
		                                      to == 10 * from,
		                              heap_format("%.1f ns, from %.1f ns at %s", large->ns,
		                                          small->ns, COUNT_TEXT(from))});
}

static void add_baseline(json_t *targets, const struct suite *suite, const struct subject *subject,
                         const struct subject *baseline, size_t size)
{
	const struct lookup_case *ours = suite_result(suite, subject, IN_BURSTS, size);
	const struct lookup_case *theirs = suite_result(suite, baseline, IN_BURSTS, size);

	if (ours && theirs)
		add(targets,
		    (struct finding){"beside_rte_hash", subject->name, size, ours->ns / theirs->ns,
		                     1, true,
		                     heap_format("%.1f ns, beside %.1f ns", ours->ns, theirs->ns)});
}

static void add_baselines(json_t *targets, const struct suite *suite, size_t size)
{
	add_baseline(targets, suite, &subject_exact, &subject_rte_hash, size);
	add_baseline(targets, suite, &subject_exact_hashing, &subject_rte_hash_hashing, size);
}

static void add_entry_bytes(json_t *targets, const struct suite *suite, size_t size)
{
	const struct lookup_case *each = suite_result(suite, &subject_cs, IN_BURSTS, size);

	each = each ? each : suite_result(suite, &subject_cs, SINGLY, size);
	if (!each)
		return;
	const struct fixture *store = each->fixture;
	double bytes = fixture_part(store, "bytes");
	double popularity = fixture_part(store, "popularity_bytes");

	add(targets,
	    (struct finding){"entry_bytes", "cs", size, bytes, MOST_ENTRY_BYTES, true,
	                     heap_format("block %.0f, index %.0f, log %.0f; popularity %.0f more",
	                                 fixture_part(store, "block_bytes"),
	                                 fixture_part(store, "index_bytes"),
	                                 fixture_part(store, "log_bytes"), popularity)});
}

static void add_route_bytes(json_t *targets, const struct suite *suite, size_t size)
{
	const struct lookup_case *each = suite_result(suite, NULL, LOADING, size);

	if (each)
		add(targets,
		    (struct finding){"route_bytes", "rib", size,
		                     fixture_part(each->fixture, "bytes"), MOST_ROUTE_BYTES, true,
		                     heap_format("FIB %.0f, RIB %.0f; the name is %.0f more",
		                                 fixture_part(each->fixture, "fib_bytes"),
		                                 fixture_part(each->fixture, "rib_bytes"),
		                                 fixture_part(each->fixture, "name_bytes"))});
}

static void add_load(json_t *targets, const struct suite *suite, size_t size)
{
	const struct lookup_case *each = suite_result(suite, NULL, LOADING, size);
	double millions_of_packets = PACKETS_PER_ROUTE * (double)size / 1e6;
	double mpps = suite->settings->mpps;

	if (each)
		add(targets, (struct finding){"load_seconds", "rib", size, each->ns / 1e9,
		                              mpps > 0 ? millions_of_packets / mpps : 0, true,
		                              heap_format("%d packets a route at %.1f Mpps",
		                                          PACKETS_PER_ROUTE,
		                                          millions_of_packets / (each->ns / 1e9))});
}

json_t *targets_json(const struct suite *suite)
{
	static const struct subject *const growing[] = {
		&subject_fib,        &subject_pit,       &subject_cs,      &subject_exact,
		&subject_popularity, &subject_admission, &subject_rte_hash};
	static void (*const adders[])(json_t *, const struct suite *, size_t) = {
		add_baselines, add_entry_bytes, add_route_bytes, add_load};
	const size_t *sizes = suite->settings->sizes;
	size_t count = suite->settings->size_count;
	json_t *targets = json_array();
	size_t first = 0;

	/* A run of small sizes still shows its largest. */
	while (first + 1 < count && sizes[first] < JUDGED_FROM)
		first++;
	for (size_t i = 0; count > 1 && i < RTE_DIM(growing); i++)
		for (size_t to = RTE_MIN(first + 1, count - 1); to < count; to++)
			add_growth(targets, suite, growing[i], sizes[to - 1], sizes[to]);
	for (size_t i = 0; i < RTE_DIM(adders); i++)
		for (size_t at = first; at < count; at++)
			adders[i](targets, suite, sizes[at]);
	return targets;
}

static void round_figure(json_t *row, const char *key)
{
	const json_t *figure = json_object_get(row, key);
	double value = json_real_value(figure);

	if (json_is_real(figure))
		json_object_set_new(row, key, json_sprintf("%.*f", value < 10 ? 2 : 0, value));
}

void targets_print(const json_t *targets)
{
	static const struct column columns[] = {
		{"TARGET", "target", CELL_TEXT, NULL},
		{"CASE", "case", CELL_TEXT, NULL},
		{"ENTRIES", "entries", CELL_NUMBER, NULL},
		{"VALUE", "value", CELL_FIGURE, NULL},
		{"LIMIT", "limit", CELL_FIGURE, NULL},
		{"RATIO", "ratio", CELL_FIGURE, NULL},
		{"MET", "met", CELL_YES_NO, NULL},
		{"DETAIL", "detail", CELL_TEXT, NULL},
		{0},
	};
	json_t *rows = json_deep_copy(targets);
	size_t index;
	json_t *row;

	json_array_foreach(rows, index, row) {
		round_figure(row, "value");
		round_figure(row, "limit");
		round_figure(row, "ratio");
	}
	if (json_array_size(rows) > 0) {
		putchar('\n');
		table_print(columns, rows);
	}
	json_decref(rows);
}

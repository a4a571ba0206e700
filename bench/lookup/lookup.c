/* `larder-bench lookup`. */
#include <stdlib.h>

#include "bench/commands.h"
#include "bench/lookup/suite.h"
#include "control/text/number.h"
#include "dataplane/runtime/eal.h"

static char *targets_text(void *suite)
{
	json_t *targets = targets_json(suite);
	char *text = json_dumps(targets, JSON_INDENT(2) | JSON_REAL_PRECISION(6));

	json_decref(targets);
	return text ? text : heap_text("null");
}

/* Returns how many cases failed, and describes the first. */
static size_t run_suite(const struct lookup_settings *settings, size_t *matched,
                        struct error *first_failure)
{
	struct suite *suite = suite_create(settings);
	char *flags[RTE_DIM(settings->flags)];

	/* The library removes from the array the flags that it knows. */
	memcpy(flags, settings->flags, sizeof(flags));
	*matched = shim_run(&(struct shim_plan){flags, settings->flag_count, settings->shows_json,
	                                        settings->writes_json, suite, case_run, case_record,
	                                        targets_text});

	json_t *targets = targets_json(suite);
	size_t failures = suite->failures;

	if (settings->shows_table)
		targets_print(targets);
	json_decref(targets);
	*first_failure = suite->first_failure;
	suite_free(suite);
	return failures;
}

static bool lookup(const struct invocation *invocation, struct error *error)
{
	struct lookup_settings settings;
	size_t failures = 0;
	size_t matched = 0;
	bool ready = lookup_settings_read(&settings, invocation, error) &&
	             (settings.only_lists || eal_start(&(struct eal_plan){0}, error));

	if (ready && settings.list.repeats > 0)
		fprintf(stderr, "Repeated names are used once: %s lines gave %s names.\n",
		        COUNT_TEXT(settings.list.count + settings.list.repeats),
		        COUNT_TEXT(settings.list.count));
	if (ready)
		failures = run_suite(&settings, &matched, error);
	lookup_settings_free(&settings);
	/* Returning an error would print a second JSON value after the report. */
	if (failures > 0) {
		fflush(stdout);
		fprintf(stderr, "%s: %zu of %zu cases failed; the first: %s\n",
		        invocation->program->name, failures, matched, error->text);
		exit(EXIT_FAILED);
	}
	return ready && (matched > 0 || fail(error, "--benchmark_filter matches no case; see them "
	                                            "with --benchmark_list_tests=true"));
}

const struct command command_lookup = {
	.name = "lookup",
	.summary = "Measure the latency and memory of each table, beside rte_hash",
	.details =
		"It times parsing, hashing, rules, the FIB, the PIT, the store, popularity and\n"
		"admission, singly and in bursts of 64, and checks every answer. A case is named\n"
		"SUBJECT/single/ENTRIES or SUBJECT/burst/ENTRIES. Time is for one lookup; the CPU\n"
		"column also counts making and checking it. A summary of ratios closes the run.\n"
		"A wrong answer, or too little memory, makes the exit status 1. It needs no root.",
	.options = lookup_options,
	.run = lookup,
};

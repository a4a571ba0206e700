/* Every case of one run, with the fixtures that they share and what they measured. */
#pragma once

#include "bench/lookup/options.h"
#include "bench/lookup/shim.h"
#include "bench/lookup/subject.h"
#include "lookup/base/random.h"

#define MAX_CASES (32 * MAX_SIZES)

enum manner {
	SINGLY,
	IN_BURSTS,
	LOADING, /* It has no subject. */
};

struct lookup_case {
	char name[64];
	struct suite *suite;
	const struct subject *subject;
	struct fixture *fixture;
	enum manner manner;
	bool has_failed;
	double ns; /* Of a typical lookup, or the whole load. 0 until it has run. */
};

struct suite {
	const struct lookup_settings *settings;
	struct lookup_case cases[MAX_CASES];
	struct fixture *fixtures[MAX_CASES];
	size_t case_count, fixture_count;
	struct random random;
	size_t failures;
	struct error first_failure;
	struct query queries[BURST];
};

/* Registers the cases, in an order in which each fixture is needed once. */
struct suite *suite_create(const struct lookup_settings *settings);
void suite_free(struct suite *suite);

/* NULL unless it has run, and was right. */
const struct lookup_case *suite_result(const struct suite *suite, const struct subject *subject,
                                       enum manner manner, size_t size);

/* Builds the case's fixture if need be, in place of the last one. */
bool suite_build(struct lookup_case *each, struct error *error);

/* measure.c: the hooks of a struct shim_plan. The EAL has started. */
void case_run(void *lookup_case, struct shim_state *state);
void case_record(void *lookup_case, double mean_ns, double p50_ns);

/* targets.c: an array, which the caller owns. */
json_t *targets_json(const struct suite *suite);
void targets_print(const json_t *targets);

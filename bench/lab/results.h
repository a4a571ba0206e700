/*
 * From outcomes to rows. A row is a JSON object: the variables that describe its cell, then each
 * measure's mean over the seeds, and under KEY_ci its margin. Every output is made from rows alone.
 */
#pragma once

#include <jansson.h>

#include "bench/lab/experiment.h"

struct variable {
	const char *key, *title;
};

#define VARIABLE_COUNT 10
/* What an experiment can sweep, besides its schemes. */
extern const struct variable variables[VARIABLE_COUNT];

struct measure {
	const char *key, *margin_key, *title;
	const char *heading; /* In the terminal's table, or NULL if it is not there. */
	int decimals;
};

enum {
	HIT_RATIO,
	LATENCY,
	HOPS,
	DIVERSITY,
	ORIGIN_LOAD,
	MESSAGES,
	BYTES,
	SIGNALLING_MESSAGES,
	SIGNALLING_BYTES,
	RETRANSMISSIONS,
	UNANSWERED,
	MEASURE_COUNT
};

extern const struct measure measures[MEASURE_COUNT];

/* An array with a row for each cell, as yet with no measures. */
json_t *results_outline(const struct experiment *experiment);
/* Adds the measures. `outcomes` has `seeds` for each row. */
void results_fill(json_t *rows, const struct outcome *outcomes, size_t seeds);

/* Whether the rows differ in this key. */
bool results_vary(const json_t *rows, const char *key);

/* The caller frees what these return. */
char *results_name_run(const struct experiment *experiment, size_t run);
/* A variable's value, for a person. */
char *results_variable_text(const json_t *row, const char *key);
/* "0.134 ±0.002" */
char *results_measure_text(const json_t *row, const struct measure *measure);

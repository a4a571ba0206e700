#include "bench/lab/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "bench/lab/statistics.h"
#include "control/cli/client.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"
#include "lookup/base/random.h"

const struct variable variables[VARIABLE_COUNT] = {
	{"topology", "Map"},
	{"workload", "Workload"},
	{"rate", "Requests a second"},
	{"requests", "Requests"},
	{"catalog", "Items in the catalog"},
	{"zipf", "Zipf exponent"},
	{"eviction", "Eviction"},
	{"cache_bytes", "Cache bytes a router"},
	{"entries", "Cache entries a router"},
	{"loss", "Loss on each link"},
};

#define MEASURE(key, ...)                   \
	{                                   \
		key, key "_ci", __VA_ARGS__ \
	}

const struct measure measures[MEASURE_COUNT] = {
	[HIT_RATIO] = MEASURE("hit_ratio", "Hit ratio", "HIT RATIO", 3),
	[LATENCY] = MEASURE("latency_ms", "Latency (ms)", "LATENCY MS", 1),
	[HOPS] = MEASURE("hops", "Hops", "HOPS", 2),
	[DIVERSITY] = MEASURE("diversity", "Distinct Data cached", "DIVERSITY", 0),
	[ORIGIN_LOAD] = MEASURE("origin_load", "Origin load", "ORIGIN LOAD", 3),
	[MESSAGES] = MEASURE("messages", "Messages", "MESSAGES", 0),
	[BYTES] = MEASURE("bytes", "Bytes", NULL, 0),
	[SIGNALLING_MESSAGES] =
		MEASURE("signalling_messages", "Signalling messages", "SIGNALLING", 0),
	[SIGNALLING_BYTES] = MEASURE("signalling_bytes", "Signalling bytes", NULL, 0),
	[RETRANSMISSIONS] = MEASURE("retransmissions", "Retransmissions", NULL, 0),
	[UNANSWERED] = MEASURE("unanswered", "Unanswered requests", "UNANSWERED", 0),
};

static double measure_of(const struct outcome *outcome, size_t measure)
{
	double requests = (double)RTE_MAX(outcome->requests, 1U);
	const double values[MEASURE_COUNT] = {
		[HIT_RATIO] = (double)outcome->hits / requests,
		[LATENCY] = outcome->latency_ms,
		[HOPS] = outcome->hops,
		[DIVERSITY] = (double)outcome->diversity,
		[ORIGIN_LOAD] = (double)outcome->origin_requests / requests,
		[MESSAGES] = (double)outcome->messages,
		[BYTES] = (double)outcome->bytes,
		[SIGNALLING_MESSAGES] = (double)outcome->signalling_messages,
		[SIGNALLING_BYTES] = (double)outcome->signalling_bytes,
		[RETRANSMISSIONS] = (double)outcome->retransmissions,
		[UNANSWERED] = (double)outcome->unanswered,
	};

	return values[measure];
}

static json_t *real_if(bool applies, double value)
{
	return applies && isfinite(value) ? json_real(value) : json_null();
}

static json_t *integer_if(bool applies, uint64_t value)
{
	return applies ? json_integer((json_int_t)value) : json_null();
}

static json_t *describe_cell(const struct experiment *experiment, size_t cell)
{
	struct run run = experiment_run(experiment, cell * experiment->seeds);
	const struct scenario *scenario = &run.scenario;
	const struct workload_plan *plan = scenario->workload;
	const struct scheme *scheme = scenario->scheme.scheme;
	json_t *settings = json_object();
	const struct {
		const char *key;
		json_t *value;
	} members[] = {
		{"scheme", json_string(scheme->name)},
		{"label", json_string(run.label)},
		{"settings", settings},
		{"topology", json_string(QUOTE_PATH(scenario->topology->name))},
		{"workload", plan->label ? json_string(plan->label) : json_null()},
		{"rate", real_if(!plan->trace || !plan->trace->has_times, plan->rate)},
		{"warmup", integer_if(true, plan->warmup)},
		{"requests", integer_if(true, plan->requests)},
		{"catalog", integer_if(true, plan->catalog)},
		{"zipf", real_if(!plan->trace && plan->law == LAW_ZIPF, plan->zipf)},
		{"eviction", json_string(eviction_names[scenario->scheme.eviction])},
		{"cache_bytes", integer_if(scenario->bytes > 0, scenario->bytes)},
		{"entries", integer_if(run.has_entries, scenario->entries)},
		{"loss", json_real(scenario->loss)},
		{"seed", integer_if(true, experiment->first_seed)},
		{"seeds", integer_if(true, experiment->seeds)},
	};
	json_t *row = json_object();

	for (size_t i = 0; i < scheme->setting_count; i++)
		json_object_set_new(settings, scheme->settings[i].name,
		                    json_real(scenario->scheme.settings[i]));
	for (size_t i = 0; i < RTE_DIM(members); i++)
		json_object_set_new(row, members[i].key, members[i].value);
	return row;
}

json_t *results_outline(const struct experiment *experiment)
{
	json_t *rows = json_array();

	for (size_t cell = 0; cell < experiment_cells(experiment); cell++)
		json_array_append_new(rows, describe_cell(experiment, cell));
	return rows;
}

void results_fill(json_t *rows, const struct outcome *outcomes, size_t seeds)
{
	double *samples = heap_zeroed(seeds * sizeof(*samples));

	for (size_t cell = 0; cell < json_array_size(rows); cell++, outcomes += seeds) {
		json_t *row = json_array_get(rows, cell);
		uint64_t digest = 0;

		for (size_t measure = 0; measure < MEASURE_COUNT; measure++) {
			for (size_t i = 0; i < seeds; i++)
				samples[i] = measure_of(&outcomes[i], measure);
			struct estimate estimate = estimate_mean(samples, seeds);

			json_object_set_new(row, measures[measure].key,
			                    real_if(true, estimate.mean));
			json_object_set_new(row, measures[measure].margin_key,
			                    real_if(true, estimate.margin));
		}
		for (size_t i = 0; i < seeds; i++)
			digest = mix64(digest + outcomes[i].trace);
		json_object_set_new(row, "digest", json_sprintf("%016" PRIx64, digest));
	}
	free(samples);
}

bool results_vary(const json_t *rows, const char *key)
{
	const json_t *first = json_object_get(json_array_get(rows, 0), key);

	for (size_t i = 1; i < json_array_size(rows); i++)
		if (!json_equal(first, json_object_get(json_array_get(rows, i), key)))
			return true;
	return false;
}

char *results_variable_text(const json_t *row, const char *key)
{
	const json_t *value = json_object_get(row, key);

	if (json_is_string(value))
		return heap_text(json_string_value(value));
	if (!json_is_number(value))
		return heap_text("-");
	if (strcmp(key, "cache_bytes") == 0)
		return heap_text(BYTES_TEXT(json_integer_value(value)));
	return heap_format("%.12g", json_number_value(value));
}

char *results_name_run(const struct experiment *experiment, size_t run)
{
	json_t *row = describe_cell(experiment, run / experiment->seeds);
	char *name = heap_format("%s with seed %" PRIu64, text_at(row, "label"),
	                         experiment->first_seed + run % experiment->seeds);

	for (size_t i = 0; i < VARIABLE_COUNT; i++) {
		if (json_is_null(json_object_get(row, variables[i].key)))
			continue;
		char *value = results_variable_text(row, variables[i].key);
		char *longer = heap_format("%s, %s %s", name, variables[i].key, value);

		free(value);
		free(name);
		name = longer;
	}
	json_decref(row);
	return name;
}

char *results_measure_text(const json_t *row, const struct measure *measure)
{
	double mean = real_at(row, measure->key);
	double margin = real_at(row, measure->margin_key);
	/* One unanswered request in three runs must not read as none. */
	int decimals = measure->decimals == 0 && mean > 0 && mean < 1 ? 4 : measure->decimals;

	if (!json_is_number(json_object_get(row, measure->margin_key)) ||
	    (mean == 0 && margin == 0))
		return heap_format("%.*f", decimals, mean);
	return heap_format("%.*f ±%.*f", decimals, mean, decimals, margin);
}

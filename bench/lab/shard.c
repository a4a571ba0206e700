#include "bench/lab/shard.h"

#include <inttypes.h>
#include <stdlib.h>

#include "bench/lab/sheet.h"
#include "control/cli/client.h"
#include "control/text/file.h"
#include "control/text/number.h"
#include "control/text/quote.h"
#include "lookup/base/memory.h"
#include "lookup/base/random.h"

#define MAX_FILE (256 * MIB)
#define DUMP_FLAGS (JSON_COMPACT | JSON_REAL_PRECISION(17))
#define OUTCOME_WORDS (sizeof(struct outcome) / sizeof(uint64_t))

bool shard_parse(const char *text, struct shard *shard, struct error *error)
{
	char *number = heap_text(text);
	char *total = number;
	uint64_t index, count;

	strsep(&total, "/");
	bool valid = (total || fail(error, "write %s as I/N, such as 1/8", QUOTE(text))) &&
	             number_parse_count(total, 1, SWEEP_MAX_RUNS, &count, error) &&
	             number_parse_count(number, 1, count, &index, error);

	free(number);
	if (valid)
		*shard = (struct shard){index - 1, count};
	return valid;
}

static uint64_t digest_text(uint64_t digest, const char *text)
{
	do
		digest = mix64(digest + (uint8_t)*text + 1);
	while (*text++);
	return digest;
}

static json_t *digest_json(uint64_t digest, const json_t *value)
{
	char *text = json_dumps(value, DUMP_FLAGS | JSON_SORT_KEYS);

	digest = digest_text(digest, text ? text : "");
	free(text);
	return json_sprintf("%016" PRIx64, digest);
}

/* Of what decides the outcomes and is not on the sheet. Comments and layout are no part. */
static uint64_t digest_inputs(const struct experiment *experiment)
{
	const struct document *document = &experiment->document;
	uint32_t end = value_is_map(document_root(document)) ? document->nodes[0].end : 0;
	uint64_t digest = digest_text(0, LARDER_VERSION);

	for (const struct document_node *node = document->nodes; node < document->nodes + end;
	     node++)
		digest = node->kind == DOCUMENT_SCALAR
		                 ? digest_text(digest, document->strings + node->text)
		                 : mix64(digest + (node->kind < DOCUMENT_LIST ? 1 : node->end));
	for (size_t i = 0; i < experiment->site_count; i++)
		digest = mix64(digest + experiment->sites[i].topology.network.digest);
	for (size_t i = 0; i < experiment->workloads.trace_count; i++)
		digest = mix64(digest + experiment->workloads.traces[i]->digest);
	return digest;
}

/* Its bits, in words of hexadecimal, so that nothing is rounded. */
static json_t *pack_outcome(const struct outcome *outcome)
{
	uint64_t words[OUTCOME_WORDS];
	char text[OUTCOME_WORDS * 17 + 1];
	char *at = text;

	memcpy(words, outcome, sizeof(words));
	for (size_t i = 0; i < OUTCOME_WORDS; i++)
		at += sprintf(at, " %" PRIx64, words[i]);
	return json_string(text + 1);
}

static bool unpack_outcome(const char *text, struct outcome *outcome)
{
	uint64_t words[OUTCOME_WORDS];

	for (size_t i = 0; i < OUTCOME_WORDS; i++) {
		char *end;

		if (!text || !*text)
			return false;
		words[i] = strtoull(text, &end, 16);
		text = end;
	}
	memcpy(outcome, words, sizeof(words));
	return *text == '\0';
}

void shard_print(const struct experiment *experiment, struct shard shard,
                 const struct outcome *outcomes)
{
	json_t *sheet = sheet_make(experiment, true);
	json_t *runs = json_array();

	for (size_t run = shard.index; run < experiment_runs(experiment); run += shard.count)
		json_array_append_new(runs, pack_outcome(&outcomes[run]));
	json_t *file = json_pack("{s:I, s:I, s:o, s:o, s:o}", "shard", (json_int_t)shard.index + 1,
	                         "of", (json_int_t)shard.count, "sweep",
	                         digest_json(digest_inputs(experiment), sheet), "sheet", sheet,
	                         "outcomes", runs);

	json_object_set_new(file, "checksum", digest_json(0, file));
	json_dumpf(file, stdout, DUMP_FLAGS);
	putchar('\n');
	json_decref(file);
}

struct merger {
	json_t *first;
	const char *first_path;
	size_t count, seeds, runs;
	const char **paths; /* For each shard, the file that had it. */
	struct outcome *outcomes;
};

static json_t *load_file(const char *path, struct error *error)
{
	struct text text;
	json_error_t fault;

	if (!text_read(&text, path, MAX_FILE, error))
		return NULL;
	json_t *file = json_loadb(text.bytes, text.size, 0, &fault);
	json_t *stated = json_incref(json_object_get(file, "checksum"));

	json_object_del(file, "checksum");
	json_t *found = digest_json(0, file);
	bool is_whole = json_equal(stated, found);

	if (text.size == 0)
		error_format(error, "the file is empty; run that shard again");
	else if (!stated)
		error_format(error, "this is not the whole output of `larder-lab run --shard`");
	else
		error_format(error, "the shard was changed after it was written; run it again");
	json_decref(stated);
	json_decref(found);
	text_free(&text);
	if (is_whole)
		return file;
	text_blame(path, file ? 0 : RTE_MAX(fault.line, 0), error);
	json_decref(file);
	return NULL;
}

static size_t count_at(const json_t *object, const char *key)
{
	return number_at(object, key);
}

static bool start(struct merger *merger, json_t *file, const char *path, struct error *error)
{
	const json_t *rows = json_object_get(json_object_get(file, "sheet"), "rows");

	merger->first = json_incref(file);
	merger->first_path = path;
	merger->count = count_at(file, "of");
	merger->seeds = count_at(json_array_get(rows, 0), "seeds");
	merger->runs = json_array_size(rows) * merger->seeds;
	if (merger->count > SWEEP_MAX_RUNS || merger->seeds > EXPERIMENT_MAX_SEEDS ||
	    merger->runs == 0 || merger->runs > SWEEP_MAX_RUNS)
		return fail(error, "another version of larder-lab wrote this");
	merger->paths = heap_zeroed(merger->count * sizeof(*merger->paths));
	merger->outcomes = heap_zeroed(merger->runs * sizeof(*merger->outcomes));
	return true;
}

static bool take(struct merger *merger, json_t *file, const char *path, struct error *error)
{
	struct shard shard = {count_at(file, "shard") - 1, count_at(file, "of")};
	const json_t *outcomes = json_object_get(file, "outcomes");

	if (!merger->first && !start(merger, file, path, error))
		return false;
	if (strcmp(text_at(file, "sweep"), text_at(merger->first, "sweep")) != 0)
		return fail(error,
		            "it is from another sweep than %s: the experiment, its maps, the flags "
		            "or the version differ",
		            QUOTE_PATH(merger->first_path));
	if (shard.count != merger->count || shard.index >= shard.count)
		return fail(error, "it is shard %zu of %zu, and %s is one of %zu", shard.index + 1,
		            shard.count, QUOTE_PATH(merger->first_path), merger->count);
	if (merger->paths[shard.index])
		return fail(error, "it is shard %zu, and so is %s; give each once", shard.index + 1,
		            QUOTE_PATH(merger->paths[shard.index]));
	merger->paths[shard.index] = path;
	for (size_t i = 0; i < shard_size(shard, merger->runs); i++)
		if (!unpack_outcome(json_string_value(json_array_get(outcomes, i)),
		                    &merger->outcomes[shard.index + i * shard.count]))
			return fail(error, "another version of larder-lab wrote this");
	return true;
}

static bool check_complete(const struct merger *merger, struct error *error)
{
	char list[128] = "";
	size_t missing = 0;

	for (size_t i = 0; i < merger->count; i++) {
		size_t used = strlen(list);

		if (!merger->paths[i] && missing++ < 10)
			snprintf(list + used, sizeof(list) - used, "%s%zu", used ? ", " : "",
			         i + 1);
	}
	return missing == 0 ||
	       fail(error, "%zu of the %zu shards %s missing: %s%s", missing, merger->count,
	            missing == 1 ? "is" : "are", list, missing > 10 ? ", ..." : "");
}

json_t *shards_merge(char *const *paths, size_t count, struct error *error)
{
	struct merger merger = {0};
	json_t *sheet = NULL;
	bool valid = true;

	for (size_t i = 0; valid && i < count; i++) {
		json_t *file = load_file(paths[i], error);

		valid = file &&
		        (take(&merger, file, paths[i], error) || text_blame(paths[i], 0, error));
		json_decref(file);
	}
	if (valid && check_complete(&merger, error)) {
		sheet = json_incref(json_object_get(merger.first, "sheet"));
		results_fill(json_object_get(sheet, "rows"), merger.outcomes, merger.seeds);
	}
	json_decref(merger.first);
	free(merger.paths);
	free(merger.outcomes);
	return sheet;
}

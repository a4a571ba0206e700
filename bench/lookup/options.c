#include "bench/lookup/options.h"

#include <errno.h>
#include <stdlib.h>

#include "control/text/number.h"
#include "control/text/quote.h"
#include "control/text/words.h"
#include "lookup/base/memory.h"
#include "lookup/rules.h"

#define MOST_ENTRIES 100000000
#define FLAG "benchmark_"

const struct command_option lookup_options[] = {
	{"sizes", 0, "LIST", "Entries in the tables (default: 1e3,1e4,1e5,1e6,1e7)"},
	{"names", 0, "FILE", "Use these names, one URI a line"},
	{"rules", 0, "N", "Rules in the rules cases, at most 10000 (default: 1000)"},
	{"mpps", 0, "RATE", "The forwarding rate that loading routes is compared with"},
	{"memory", 0, "BYTES", "The most that tables may take (default: what is free)"},
	{"seed", 0, "N", "Decides the names and the requests (default: 1)"},
	{FLAG "filter", 0, "REGEX", "Run only the cases that match"},
	{FLAG "list_tests", 0, "BOOL", "List the cases, and run none"},
	{FLAG "min_time", 0, "SECONDS", "Timed work in each case (default: 0.1)"},
	{FLAG "min_warmup_time", 0, "SECONDS", "Work before that (default: 0)"},
	{FLAG "repetitions", 0, "N", "Runs of each case; the summary takes the median"},
	{FLAG "enable_random_interleaving", 0, "BOOL", "Shuffle the runs, and keep all tables"},
	{FLAG "report_aggregates_only", 0, "BOOL", "Leave single runs out of all reports"},
	{FLAG "display_aggregates_only", 0, "BOOL", "Leave them out of standard output"},
	{FLAG "format", 0, "FORMAT", "console, json or csv"},
	{FLAG "out", 0, "FILE", "Write a report to this file too"},
	{FLAG "out_format", 0, "FORMAT", "Its format (default: json)"},
	{FLAG "color", 0, "WHEN", "auto, true or false"},
	{FLAG "counters_tabular", 0, "BOOL", "Show counters as columns"},
	{FLAG "context", 0, "KEY=VALUE,...", "Add to the report's context"},
	{FLAG "time_unit", 0, "UNIT", "ns, us, ms or s"},
	{0},
};

static const char *const truths[] = {"false", "true", "no", "yes", "0", "1"};
static const char *const formats[] = {"console", "json", "csv"};
static const char *const colours[] = {"auto", "true", "false", "yes", "no"};
static const char *const time_units[] = {"ns", "us", "ms", "s"};

/* Each of these returns the value as the library spells it, which the caller frees, or NULL. */
static char *read_word(struct words words, const char *text, struct error *error)
{
	size_t index;

	if (words_find(words, text, &index))
		return heap_text(words_at(words, index));
	words_refuse(words, text, error);
	return NULL;
}

static char *read_truth(const char *text, struct error *error)
{
	size_t index;

	if (words_find(WORDS(truths), text, &index))
		return heap_text(truths[index % 2]);
	return read_word(WORDS_OF(truths, 2), text, error);
}

/* Later versions of the library want a unit, as in 0.5s, so scripts have both spellings. */
static char *read_seconds(const char *text, struct error *error)
{
	size_t length = strlen(text);
	char *number =
		heap_format("%.*s", (int)length - (length > 1 && text[length - 1] == 's'), text);
	double seconds;
	bool good = number_parse_real(number, 0, 3600, &seconds, error);

	free(number);
	return good ? heap_format("%.9f", seconds) : NULL;
}

static char *read_context(const char *text, struct error *error)
{
	for (const char *at = text;; at++) {
		const char *end = strchrnul(at, ',');
		const char *equals = memchr(at, '=', end - at);

		if (!equals || memchr(equals + 1, '=', end - equals - 1)) {
			error_format(error, "%s is not KEY=VALUE,...", QUOTE(text));
			return NULL;
		}
		if (!*end)
			return heap_text(text);
		at = end;
	}
}

static char *read_value(const struct command_option *option, const char *text, struct error *error)
{
	uint64_t count;

	if (strcmp(option->value, "BOOL") == 0)
		return read_truth(text, error);
	if (strcmp(option->value, "FORMAT") == 0)
		return read_word(WORDS(formats), text, error);
	if (strcmp(option->value, "WHEN") == 0)
		return read_word(WORDS(colours), text, error);
	if (strcmp(option->value, "UNIT") == 0)
		return read_word(WORDS(time_units), text, error);
	if (strcmp(option->value, "SECONDS") == 0)
		return read_seconds(text, error);
	if (strcmp(option->name, FLAG "context") == 0)
		return read_context(text, error);
	if (strcmp(option->value, "N") != 0)
		return heap_text(text);
	return number_parse_count(text, 1, 1000, &count, error) ? heap_format("%u", (unsigned)count)
	                                                        : NULL;
}

static bool has_flag(const struct lookup_settings *settings, const char *flag)
{
	size_t index;

	return words_find(WORDS_OF(settings->flags, settings->flag_count), flag, &index);
}

/* The library answers a bad value with its usage and exit status 0, so each is checked here. */
static bool read_flags(struct lookup_settings *settings, const struct invocation *invocation,
                       struct error *error)
{
	settings->flags[settings->flag_count++] = heap_text(invocation->program->name);
	settings->flags[settings->flag_count++] = heap_text("--" FLAG "min_time=0.1");
	for (const struct command_option *option = lookup_options; option->name; option++) {
		const char *text = option_text(invocation, option->name);

		if (!text || strncmp(option->name, FLAG, strlen(FLAG)) != 0)
			continue;
		char *value = read_value(option, text, error);

		if (!value)
			return fail_at(error, "--%s", option->name);
		settings->flags[settings->flag_count++] =
			heap_format("--%s=%s", option->name, value);
		free(value);
	}
	settings->only_lists = has_flag(settings, "--" FLAG "list_tests=true");
	settings->interleaves = has_flag(settings, "--" FLAG "enable_random_interleaving=true");
	settings->shows_json = has_flag(settings, "--" FLAG "format=json");
	if (invocation->json && !settings->shows_json && option_text(invocation, FLAG "format"))
		return fail(error, "--json and --" FLAG "format disagree; give one");
	settings->shows_json |= invocation->json;
	settings->shows_table =
		!settings->shows_json && !has_flag(settings, "--" FLAG "format=csv");
	settings->has_csv = has_flag(settings, "--" FLAG "format=csv") ||
	                    has_flag(settings, "--" FLAG "out_format=csv");
	return true;
}

static bool read_out(struct lookup_settings *settings, const struct invocation *invocation,
                     struct error *error)
{
	const char *path = option_text(invocation, FLAG "out");

	if (!path)
		return true;
	FILE *file = fopen(path, "ae");

	if (!file)
		return fail(error, "--" FLAG "out: %s: %s", QUOTE_PATH(path), strerror(errno));
	fclose(file);
	settings->writes_json = !option_text(invocation, FLAG "out_format") ||
	                        has_flag(settings, "--" FLAG "out_format=json");
	return true;
}

static bool add_size(struct lookup_settings *settings, const char *text, struct error *error)
{
	size_t listed = settings->list.count;
	uint64_t size;

	if (text[0] == '0' && text[1] == '0')
		return fail(error, "commas part the sizes; write a thousand as 1000 or 1e3");
	if (!number_parse_count(text, 1, MOST_ENTRIES, &size, error))
		return false;
	if (listed > 0 && size > listed)
		return fail(error, "%s is more than the %s different names in the file",
		            COUNT_TEXT(size), COUNT_TEXT(listed));
	if (settings->size_count == MAX_SIZES)
		return fail(error, "give at most %d", MAX_SIZES);
	if (settings->size_count > 0 && size <= settings->sizes[settings->size_count - 1])
		return fail(error, "give them from the smallest to the largest, each once");
	settings->sizes[settings->size_count++] = size;
	return true;
}

static bool read_sizes(struct lookup_settings *settings, const char *given, struct error *error)
{
	size_t largest = settings->list.count ? settings->list.count : 10000000;

	if (!given) {
		largest = RTE_MIN(largest, (size_t)MOST_ENTRIES);
		for (size_t size = 1000; size < largest; size *= 10)
			settings->sizes[settings->size_count++] = size;
		settings->sizes[settings->size_count++] = largest;
		return true;
	}
	char *list = heap_text(given);
	bool good = true;

	for (char *rest = list; good && rest;)
		good = add_size(settings, strsep(&rest, ","), error);
	free(list);
	return good || fail_at(error, "--sizes");
}

bool lookup_settings_read(struct lookup_settings *settings, const struct invocation *invocation,
                          struct error *error)
{
	const char *path = option_text(invocation, "names");
	const char *memory = option_text(invocation, "memory");

	*settings = (struct lookup_settings){.rules = 1000, .seed = 1, .memory = UINT64_MAX};
	if (memory && !number_parse_bytes(memory, 1, UINT64_MAX, &settings->memory, error))
		return fail_at(error, "--memory");
	return option_count(invocation, "rules", 1, MAX_RULES, &settings->rules, error) &&
	       option_count(invocation, "seed", 0, UINT64_MAX, &settings->seed, error) &&
	       option_real(invocation, "mpps", 0.001, 1000, &settings->mpps, error) &&
	       read_flags(settings, invocation, error) &&
	       (!path || name_list_read(&settings->list, path, error)) &&
	       read_sizes(settings, option_text(invocation, "sizes"), error) &&
	       read_out(settings, invocation, error);
}

void lookup_settings_free(struct lookup_settings *settings)
{
	while (settings->flag_count > 0)
		free(settings->flags[--settings->flag_count]);
	name_list_free(&settings->list);
}

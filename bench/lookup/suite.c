#include "bench/lookup/suite.h"

#include <stdlib.h>

#include "bench/progress.h"
#include "control/text/number.h"

/* The usual limits.routes. Ten million routes would take longer than all other cases together. */
#define MOST_LOADED 2097152
/* The subjects that have no table of names take theirs from this many. */
#define UNSIZED_NAMES ((size_t)1000000)

/* Those that share a fixture stand together. */
static const struct subject *const subjects[] = {
	&subject_timer,      &subject_parse,         &subject_hash,     &subject_rules,
	&subject_rules_scan, &subject_fib,           &subject_pit,      &subject_cs,
	&subject_exact,      &subject_exact_hashing, &subject_rte_hash, &subject_rte_hash_hashing,
	&subject_popularity, &subject_admission,
};

_Static_assert((2 * RTE_DIM(subjects) + 1) * MAX_SIZES <= MAX_CASES, "every case has a place");

static struct fixture *fixture_for(struct suite *suite, const struct fixture_kind *kind,
                                   size_t size, size_t names)
{
	const struct lookup_settings *settings = suite->settings;
	struct fixture *last =
		suite->fixture_count ? suite->fixtures[suite->fixture_count - 1] : NULL;

	if (last && last->kind == kind && last->size == size)
		return last;
	struct fixture *fixture = heap_aligned(sizeof(*fixture));
	struct random keys = {settings->seed};

	fixture->kind = kind;
	fixture->size = size;
	fixture->key.root = random_next(&keys);
	fixture->key.word = random_next(&keys);
	names_init(&fixture->names, settings->list.count ? &settings->list : NULL, names,
	           settings->seed);
	return suite->fixtures[suite->fixture_count++] = fixture;
}

static void add_case(struct suite *suite, const struct subject *subject, enum manner manner,
                     struct fixture *fixture)
{
	static const char *const manners[] = {"single", "burst", "load"};
	struct lookup_case *each = &suite->cases[suite->case_count++];

	*each = (struct lookup_case){
		.suite = suite, .subject = subject, .fixture = fixture, .manner = manner};

	int length = snprintf(each->name, sizeof(each->name), "%s/%s",
	                      subject ? subject->name : "rib", manners[manner]);

	if (fixture->size > 0)
		snprintf(each->name + length, sizeof(each->name) - length, "/%zu", fixture->size);
	shim_register(each->name, each, manner == LOADING);
}

static void add_subjects(struct suite *suite, enum sizing sizing, size_t size, size_t names)
{
	for (size_t i = 0; i < RTE_DIM(subjects); i++) {
		if (subjects[i]->sizing != sizing)
			continue;
		struct fixture *fixture = fixture_for(suite, subjects[i]->kind, size, names);

		add_case(suite, subjects[i], SINGLY, fixture);
		/* An empty burst is so short that the library would repeat it for minutes. */
		if (subjects[i] != &subject_timer)
			add_case(suite, subjects[i], IN_BURSTS, fixture);
	}
}

struct suite *suite_create(const struct lookup_settings *settings)
{
	struct suite *suite = heap_aligned(sizeof(*suite));
	size_t names = settings->list.count ? settings->list.count : UNSIZED_NAMES;

	suite->settings = settings;
	suite->random.state = mix64(settings->seed);
	add_subjects(suite, SIZED_BY_NOTHING, 0, names);
	add_subjects(suite, SIZED_BY_RULES, settings->rules, names);
	for (size_t i = 0; i < settings->size_count; i++) {
		size_t size = settings->sizes[i];

		add_subjects(suite, SIZED_BY_ENTRIES, size, size);
		if (size <= MOST_LOADED)
			add_case(suite, NULL, LOADING, fixture_for(suite, &rib_kind, size, size));
	}
	return suite;
}

static void take_down(struct fixture *fixture)
{
	if (fixture->tables && fixture->kind->empty)
		fixture->kind->empty(fixture->tables);
	free(fixture->tables);
	fixture->tables = NULL;
}

void suite_free(struct suite *suite)
{
	for (size_t i = 0; i < suite->fixture_count; i++) {
		take_down(suite->fixtures[i]);
		names_free(&suite->fixtures[i]->names);
		free(suite->fixtures[i]);
	}
	free(suite);
}

const struct lookup_case *suite_result(const struct suite *suite, const struct subject *subject,
                                       enum manner manner, size_t size)
{
	for (const struct lookup_case *each = suite->cases; each < suite->cases + suite->case_count;
	     each++)
		if (each->subject == subject && each->manner == manner &&
		    each->fixture->size == size)
			return each->ns > 0 && !each->has_failed ? each : NULL;
	return NULL;
}

/* The number after `label` at the start of a line, times `unit`; UINT64_MAX if there is none. */
static uint64_t read_bytes(const char *path, const char *label, uint64_t unit)
{
	FILE *file = fopen(path, "re");
	uint64_t bytes = UINT64_MAX;
	char line[128];

	while (file && bytes == UINT64_MAX && fgets(line, sizeof(line), file)) {
		if (strncmp(line, label, strlen(label)) != 0)
			continue;
		uint64_t number = strtoull(line + strlen(label), NULL, 10);

		bytes = number > 0 ? number * unit : bytes;
	}
	if (file)
		fclose(file);
	return bytes;
}

static uint64_t memory_needed(const struct fixture *fixture)
{
	const struct fixture_kind *kind = fixture->kind;

	return kind->entry_size ? fixture->size * kind->entry_size(&fixture->names) : 0;
}

/* Tables take memory only as they fill, so without this check the kernel would end the process. */
static bool has_memory(const struct suite *suite, const struct fixture *fixture,
                       struct error *error)
{
	uint64_t container = read_bytes("/sys/fs/cgroup/memory.max", "", 1);
	uint64_t machine = read_bytes("/proc/meminfo", "MemAvailable:", KIB);
	uint64_t room = RTE_MIN(suite->settings->memory, container);

	for (size_t i = 0; i < suite->fixture_count; i++)
		if (suite->fixtures[i]->tables)
			room -= RTE_MIN(room, memory_needed(suite->fixtures[i]));
	room = RTE_MIN(room, machine);
	return memory_needed(fixture) <= room ||
	       fail(error,
	            "too little memory: %s entries need about %s, and there is %s; lower --sizes",
	            COUNT_TEXT(fixture->size), BYTES_TEXT(memory_needed(fixture)),
	            BYTES_TEXT(room));
}

bool suite_build(struct lookup_case *each, struct error *error)
{
	struct suite *suite = each->suite;
	struct fixture *fixture = each->fixture;

	if (fixture->tables)
		return true;
	for (size_t i = 0; !suite->settings->interleaves && i < suite->fixture_count; i++)
		take_down(suite->fixtures[i]);
	if (!has_memory(suite, fixture, error))
		return false;
	progress_show("%s: filling its tables", each->name);
	memset(fixture->parts, 0, sizeof(fixture->parts));
	fixture->tables = heap_aligned(fixture->kind->tables_size);
	if (!fixture->kind->fill || fixture->kind->fill(fixture, error))
		return true;
	take_down(fixture);
	return false;
}

#include "lookup/rules.h"

#include <stdlib.h>

#include <hs.h>

#include "lookup/base/memory.h"
#include "lookup/gate.h"

const char *const rule_action_names[3] = {"deny", "no-cache", "pin"};

struct rules_reader {
	hs_scratch_t *scratch;
	char uri[URI_ROOM(NAME_MAX_SIZE)];
} __rte_cache_aligned;

static bool check_sizes(const struct rule *each, size_t count, size_t *culprit, struct error *error)
{
	*culprit = count;
	if (count > MAX_RULES)
		return fail(error, "there are %zu rules, and at most %d are allowed", count,
		            MAX_RULES);
	for (*culprit = 0; *culprit < count; ++*culprit)
		if (strlen(each[*culprit].pattern) > MAX_PATTERN_SIZE)
			return fail(error, "a pattern has at most %d bytes", MAX_PATTERN_SIZE);
	return true;
}

static bool make_database(struct rules *rules, size_t *culprit, struct error *error)
{
	const char **patterns = heap_zeroed(rules->count * sizeof(*patterns));
	unsigned *flags = heap_zeroed(rules->count * sizeof(*flags));
	unsigned *numbers = heap_zeroed(rules->count * sizeof(*numbers));
	hs_compile_error_t *refusal = NULL;

	for (size_t i = 0; i < rules->count; i++) {
		patterns[i] = rules->each[i].pattern;
		/* A URI has no line break, so that . matching one changes nothing, and is faster.
		 */
		flags[i] = HS_FLAG_ALLOWEMPTY | HS_FLAG_DOTALL;
		numbers[i] = i;
	}
	bool compiled = hs_compile_multi(patterns, flags, numbers, rules->count, HS_MODE_BLOCK,
	                                 NULL, &rules->database, &refusal) == HS_SUCCESS;

	if (compiled) {
		rules->gate = gate_create(patterns, rules->count);
	} else {
		*culprit = refusal->expression >= 0 ? (size_t)refusal->expression : rules->count;
		error_format(error, "Hyperscan refuses the pattern: %s", refusal->message);
		/* It may quote the pattern, whatever bytes that has. */
		for (char *at = error->text; *at; at++)
			if ((uint8_t)*at < ' ' || (uint8_t)*at > '~')
				*at = '?';
		hs_free_compile_error(refusal);
	}
	free(patterns);
	free(flags);
	free(numbers);
	return compiled;
}

static bool make_readers(struct rules *rules, size_t count, struct error *error)
{
	rules->readers = heap_aligned(count * sizeof(*rules->readers));
	rules->reader_count = count;
	for (size_t i = 0; i < count; i++)
		if (hs_alloc_scratch(rules->database, &rules->readers[i].scratch) != HS_SUCCESS)
			return fail(error, "no memory to run the rules in");
	return true;
}

struct rules *rules_compile(const struct rule *each, size_t count, size_t readers, size_t *culprit,
                            struct error *error)
{
	if (!check_sizes(each, count, culprit, error))
		return NULL;
	struct rules *rules = heap_zeroed(sizeof(*rules));

	rules->each = heap_zeroed(count * sizeof(*each));
	rules->count = count;
	for (size_t i = 0; i < count; i++)
		rules->each[i] = (struct rule){heap_text(each[i].pattern), each[i].action};
	if (make_database(rules, culprit, error) && make_readers(rules, readers, error))
		return rules;
	rules_free(rules);
	return NULL;
}

void rules_free(struct rules *rules)
{
	if (!rules)
		return;
	for (size_t i = 0; i < rules->reader_count; i++)
		hs_free_scratch(rules->readers[i].scratch);
	for (size_t i = 0; i < rules->count; i++)
		free((char *)rules->each[i].pattern);
	gate_destroy(rules->gate);
	hs_free_database(rules->database);
	free(rules->readers);
	free(rules->each);
	free(rules);
}

/* Matches come in order of where they end, so only rule 0 can cut the scan short. */
static int note_match(unsigned rule, unsigned long long from __rte_unused,
                      unsigned long long to __rte_unused, unsigned flags __rte_unused,
                      void *context)
{
	unsigned *first = context;

	*first = RTE_MIN(*first, rule);
	return rule == 0;
}

enum rule_action rules_match(const struct rules *rules, unsigned reader, struct name name)
{
	struct rules_reader *own = &rules->readers[reader];
	unsigned first = UINT32_MAX;

	if (rules->gate && !gate_passes(rules->gate, name))
		return RULE_NONE;
	hs_scan(rules->database, own->uri, uri_format(name, own->uri), 0, own->scratch, note_match,
	        &first);
	return first < rules->count ? rules->each[first].action : RULE_NONE;
}

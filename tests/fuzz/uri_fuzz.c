/*
 * Names, face addresses and rule patterns as text. Each line is tried as a name and as an address.
 * Those that begin with "~" are patterns, which are then tried on the names.
 */
#include <stdlib.h>

#include "dataplane/faces/ip_settings.h"
#include "lookup/base/memory.h"
#include "lookup/rules.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/check.h"

#define MAX_LINES 16
/* Hyperscan takes long over a long pattern, and is not ours to test. */
#define MAX_PATTERNS 2
#define LONGEST_PATTERN 64

struct sample {
	struct tlv_writer names[MAX_LINES];
	struct rule rules[MAX_PATTERNS];
	size_t name_count, rule_count;
};

static void check_name(const char *line, struct sample *sample)
{
	struct tlv_writer name = {0};
	struct error error = {""};

	if (!uri_parse(line, &name, &error)) {
		assert_explained(&error);
		tlv_writer_free(&name);
		return;
	}
	assert_true(name_is_valid(written_name(&name)));
	assert_uri_reads_back(written_name(&name));
	sample->names[sample->name_count++] = name;
}

static void check_address(const char *line)
{
	char text[ADDRESS_TEXT_SIZE];
	struct error error = {""};
	struct address address, again;
	struct ip_address ip, ip_again;

	if (address_parse(line, false, &address, &error)) {
		assert_true(address_parse(address_format(&address, text), false, &again, &error));
		assert_true(address_equal(&address, &again));
	} else {
		assert_explained(&error);
	}
	if (ip_address_parse(line, &ip)) {
		assert_true(ip_address_parse(ip_address_format(&ip, text), &ip_again));
		assert_true(ip_equal(&ip, &ip_again));
	}
}

/* The gate may spare a name the patterns only if none matches it. */
static void check_rules(const struct sample *sample)
{
	struct error error = {""};
	size_t culprit;
	struct rules *rules = rules_compile(sample->rules, sample->rule_count, 1, &culprit, &error);

	if (!rules) {
		assert_explained(&error);
		assert_in_range(culprit, 0, sample->rule_count);
		return;
	}
	struct rules ungated = *rules;

	ungated.gate = NULL;
	for (size_t i = 0; i < sample->name_count; i++)
		assert_int_equal(rules_match(rules, 0, written_name(&sample->names[i])),
		                 rules_match(&ungated, 0, written_name(&sample->names[i])));
	rules_free(rules);
}

void fuzz_one(struct name input)
{
	char *text = memcpy(heap_zeroed(input.size + 1), input.bytes, input.size);
	char *lines[MAX_LINES];
	struct sample sample = {0};
	size_t count = 0;

	/* Each line has a block of its own, so that a read past its end shows. */
	for (char *rest = text; rest && count < MAX_LINES; count++) {
		const char *line = lines[count] = heap_text(strsep(&rest, "\n"));

		check_name(line, &sample);
		check_address(line);
		if (*line == '~' && strlen(line) <= LONGEST_PATTERN &&
		    sample.rule_count < MAX_PATTERNS) {
			sample.rules[sample.rule_count] =
				(struct rule){line + 1, RULE_DENY + sample.rule_count};
			sample.rule_count++;
		}
	}
	if (sample.rule_count > 0)
		check_rules(&sample);
	while (sample.name_count > 0)
		tlv_writer_free(&sample.names[--sample.name_count]);
	while (count > 0)
		free(lines[--count]);
	free(text);
}

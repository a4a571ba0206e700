#include <stdio.h>
#include <stdlib.h>

#include <bsd/string.h>

#include "lookup/base/memory.h"
#include "lookup/base/random.h"
#include "lookup/gate.h"
#include "lookup/rules.h"
#include "tests/support/check.h"

#define PICK(random, array) ((array)[random_next(random) % RTE_DIM(array)])

static struct rules *compile(const struct rule *each, size_t count)
{
	struct error error;
	size_t culprit;
	struct rules *rules = rules_compile(each, count, 1, &culprit, &error);

	assert_non_null(rules);
	return rules;
}

static struct tlv_writer parse(const char *uri)
{
	struct tlv_writer name = {0};
	struct error error;

	assert_true(uri_parse(uri, &name, &error));
	return name;
}

static enum rule_action judge(const struct rules *rules, const char *uri)
{
	struct tlv_writer name = parse(uri);
	enum rule_action action = rules_match(rules, 0, written_name(&name));

	tlv_writer_free(&name);
	return action;
}

static void the_first_rule_wins_wherever_its_match_ends(void **state __rte_unused)
{
	const struct rule each[] = {{"^/video/.*/live/", RULE_NO_CACHE},
	                            {"\\.key$", RULE_DENY},
	                            {"^/video/", RULE_PIN}};
	struct rules *rules = compile(each, RTE_DIM(each));

	assert_int_equal(judge(rules, "/video/a/live/b.key"), RULE_NO_CACHE);
	assert_int_equal(judge(rules, "/video/a/b.key"), RULE_DENY);
	assert_int_equal(judge(rules, "/video/a/live"), RULE_PIN);
	assert_int_equal(judge(rules, "/audio/video/a"), RULE_NONE);
	rules_free(rules);
}

static void patterns_see_the_canonical_uri(void **state __rte_unused)
{
	struct rules *rules = compile(&(struct rule){"^/A%20b/v=1/seg=0$", RULE_DENY}, 1);

	assert_int_equal(judge(rules, "/8=%41 b/54=%01/50=%00"), RULE_DENY);
	assert_int_equal(judge(rules, "/A b/v%3D1/seg=0"), RULE_NONE);
	rules_free(rules);
}

static void a_refused_pattern_is_named_by_its_index(void **state __rte_unused)
{
	const struct rule each[] = {
		{"^/a", RULE_DENY}, {"^/(a)\\1", RULE_DENY}, {"^/b", RULE_DENY}};
	struct error error;
	size_t culprit;

	assert_null(rules_compile(each, RTE_DIM(each), 1, &culprit, &error));
	assert_int_equal(culprit, 1);
	assert_non_null(strstr(error.text, "Back-references"));
}

static void a_refusal_that_quotes_the_pattern_is_plain_text(void **state __rte_unused)
{
	const struct rule rule = {"(*a\033\354)", RULE_DENY};
	struct error error;
	size_t culprit;

	assert_null(rules_compile(&rule, 1, 1, &culprit, &error));
	assert_non_null(strstr(error.text, "*a??"));
}

static void the_gate_stops_names_that_lack_a_patterns_clues(void **state __rte_unused)
{
	const char *patterns[] = {"^/video/.*/live/", "\\.(mkv|ts)$", "/camera[0-9]+/"};
	const struct {
		const char *uri;
		bool passes;
	} cases[] = {{"/video/a/live/b", true}, {"/video/a/b", false},    {"/a/b.ts", true},
	             {"/a/b.tsv", false},       {"/camera7/seg=1", true}, {"/came/seg=1", false}};
	struct gate *gate = gate_create(patterns, RTE_DIM(patterns));

	assert_non_null(gate);
	for (size_t i = 0; i < RTE_DIM(cases); i++) {
		struct tlv_writer name = parse(cases[i].uri);

		assert_int_equal(gate_passes(gate, written_name(&name)), cases[i].passes);
		tlv_writer_free(&name);
	}
	gate_destroy(gate);
}

static void one_pattern_without_a_clue_opens_the_gate(void **state __rte_unused)
{
	const char *clueless[] = {"secret", "(?i)^/video/", "^/a/|b", "/seg=0$", "^/\\x61/", ""};

	for (size_t i = 0; i < RTE_DIM(clueless); i++)
		assert_null(gate_create((const char *[]){"^/video/", clueless[i]}, 2));
}

static struct rules *random_rules(struct random *random)
{
	static const char *const parts[] = {
		"/",          "/",           "/",          "/x",  "x",    "xy",     "/xy/",
		"y$",         "20",          "%20",        "0x",  "/seg", "=",      "12",
		"/32",        "\\.",         "\\.\\.",     ".",   ".*",   "?",      "+",
		"{2}",        "$",           "\\z",        "\\/", "[/x]", "[^/]",   "[]x]",
		"\\d",        "\\b",         "|/y",        "ab",  "(x|)", "(x/|y)", "(/x)?",
		"(?:/(x|y))", "/xyxyxyxyxy", "xyxyxyxyxy/"};
	char pattern[128] = "";
	struct error error;
	size_t culprit;

	for (uint64_t count = 1 + random_next(random) % 4; count > 0; count--)
		strlcat(pattern, PICK(random, parts), sizeof(pattern));
	return rules_compile(&(struct rule){pattern, RULE_DENY}, 1, 1, &culprit, &error);
}

static struct tlv_writer random_name(struct random *random)
{
	static const char *const components[] = {
		"/x",
		"/y",
		"/xy",
		"/xx",
		"/x%20",
		"/%20x",
		"/%20",
		"/seg=12",
		"/seg",
		"/32=x",
		"/32=xy",
		"/...",
		"/....",
		"/x.",
		"/.x",
		"/12",
		"/x20",
		"/xyxyxyxyxy",
		"/yxyxyxyxyxy",
		"/params-sha256=00000000000000000000000000000000000000000000000000000000000012ab"};
	char uri[512] = "";

	for (uint64_t count = 1 + random_next(random) % 3; count > 0; count--)
		strlcat(uri, PICK(random, components), sizeof(uri));
	return parse(uri);
}

static void the_gate_never_stops_a_name_that_hyperscan_matches(void **state __rte_unused)
{
	struct random random = {7};
	struct tlv_writer names[600];
	size_t matched = 0;
	size_t stopped = 0;

	for (size_t i = 0; i < RTE_DIM(names); i++)
		names[i] = random_name(&random);
	for (unsigned round = 0; round < 3000; round++) {
		struct rules *rules = random_rules(&random);
		struct rules ungated = rules ? *rules : (struct rules){0};

		ungated.gate = NULL;
		for (size_t i = 0; rules && rules->gate && i < RTE_DIM(names); i++) {
			bool matches =
				rules_match(&ungated, 0, written_name(&names[i])) != RULE_NONE;
			bool passes = gate_passes(rules->gate, written_name(&names[i]));

			if (matches && !passes)
				fail_msg("%s matches %s", rules->each->pattern,
				         uri_text(written_name(&names[i])));
			matched += matches;
			stopped += !passes;
		}
		rules_free(rules);
	}
	assert_true(matched > 10000 && stopped > 10000);
	for (size_t i = 0; i < RTE_DIM(names); i++)
		tlv_writer_free(&names[i]);
}

static void each_of_a_thousand_rules_keeps_its_own_action(void **state __rte_unused)
{
	struct rule each[1000];
	char uri[64];

	for (size_t i = 0; i < RTE_DIM(each); i++)
		each[i] = (struct rule){heap_format("/site%zu/", i), RULE_DENY + i % 3};

	struct rules *rules = compile(each, RTE_DIM(each));

	for (size_t i = 0; i < 2 * RTE_DIM(each); i++) {
		snprintf(uri, sizeof(uri), "/site%zu/page", i);
		assert_int_equal(judge(rules, uri), i < RTE_DIM(each) ? each[i].action : RULE_NONE);
	}
	for (size_t i = 0; i < RTE_DIM(each); i++)
		free((char *)each[i].pattern);
	rules_free(rules);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_first_rule_wins_wherever_its_match_ends),
		cmocka_unit_test(patterns_see_the_canonical_uri),
		cmocka_unit_test(a_refused_pattern_is_named_by_its_index),
		cmocka_unit_test(a_refusal_that_quotes_the_pattern_is_plain_text),
		cmocka_unit_test(the_gate_stops_names_that_lack_a_patterns_clues),
		cmocka_unit_test(one_pattern_without_a_clue_opens_the_gate),
		cmocka_unit_test(the_gate_never_stops_a_name_that_hyperscan_matches),
		cmocka_unit_test(each_of_a_thousand_rules_keeps_its_own_action),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

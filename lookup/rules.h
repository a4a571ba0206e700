/*
 * Name rules: regular expressions over a name's URI, all in one Hyperscan database. The first rule
 * that matches decides.
 *
 * The control thread compiles a set, which then never changes. Each reader has a number, and with
 * it scratch space of its own, so matching neither allocates nor locks.
 */
#pragma once

#include "lookup/uri.h"

#define MAX_RULES 10000
#define MAX_PATTERN_SIZE 4096

enum rule_action {
	RULE_NONE, /* No rule matches. */
	RULE_DENY,
	RULE_NO_CACHE,
	RULE_PIN,
};

/* By action, from RULE_DENY on: "deny", "no-cache", "pin". */
extern const char *const rule_action_names[3];

struct rule {
	const char *pattern;
	enum rule_action action;
};

struct rules {
	struct rule *each;
	size_t count;
	uint64_t generation; /* Its publisher's: it tells one set from the next. */
	struct gate *gate;   /* NULL if it stands open. */
	struct hs_database *database;
	struct rules_reader *readers;
	size_t reader_count;
};

/*
 * Copies 1 to MAX_RULES rules. Returns NULL on failure, with `*culprit` the index of the rule at
 * fault, or `count` if it is the set as a whole.
 */
struct rules *rules_compile(const struct rule *each, size_t count, size_t readers, size_t *culprit,
                            struct error *error);
/* Accepts NULL. */
void rules_free(struct rules *rules);

/* The name is valid, with TLV_SLACK after it. */
enum rule_action rules_match(const struct rules *rules, unsigned reader, struct name name);

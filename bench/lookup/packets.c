/* The subjects that read only a packet: parsing, hashing and rules. */
#include <stdlib.h>

#include "bench/lookup/subject.h"
#include "dataplane/wire/build.h"
#include "lookup/rules.h"

/* One name in this many matches a rule. */
#define MATCHES_ONE_IN 256

static const struct fixture_kind no_tables = {0};

static void do_nothing(struct fixture *fixture __rte_unused, struct query *query)
{
	query->answer = 0;
}

static bool was_called(struct fixture *fixture __rte_unused, const struct query *query)
{
	return query->answer == 0;
}

const struct subject subject_timer = {"timer", &no_tables, .is_right = was_called,
                                      .one = do_nothing};

static void forget_hash(struct fixture *fixture __rte_unused, struct query *query)
{
	query->packet.name.key_hash = 0;
}

/* Checks the name and works the hash out again, by other calls. */
static bool is_hashed(struct fixture *fixture, const struct query *query)
{
	const struct hashed_name *name = &query->packet.name;
	struct key_hasher hasher = key_hasher_start(&fixture->key);

	return query->answer == true && name->depth == name_depth(hashed_name_view(name)) &&
	       name->key_hash == name_key_hash(&fixture->key, &hasher, hashed_name_view(name));
}

static void parse(struct fixture *fixture, struct query *query)
{
	query->answer = packet_parse(&fixture->key, query->wire, query->size, &query->packet) ==
	                PACKET_INTEREST;
}

static void hash(struct fixture *fixture, struct query *query)
{
	struct hashed_name *name = &query->packet.name;

	query->answer = name_hash(&fixture->key, hashed_name_view(name), name);
}

const struct subject subject_parse = {"parse", &no_tables, .prepare = forget_hash,
                                      .is_right = is_hashed, .one = parse};
const struct subject subject_hash = {"hash", &no_tables, .prepare = forget_hash,
                                     .is_right = is_hashed, .one = hash};

struct rule_tables {
	struct rules *rules;
	const char *word;          /* No name without it can match. */
	struct tlv_writer matched; /* An Interest that the last rule matches. */
	unsigned asked;
};

/* A rule's pattern is `before`, its number and `after`. */
static bool fill_rules(struct fixture *fixture, const char *before, const char *after,
                       struct error *error)
{
	struct rule_tables *tables = fixture->tables;
	struct rule *each = heap_zeroed(fixture->size * sizeof(*each));
	char *uri = heap_format("/site%zu/hd/live/secret%zu", fixture->size - 1, fixture->size - 1);
	struct tlv_writer name = {0};
	size_t culprit;

	for (size_t i = 0; i < fixture->size; i++)
		each[i] = (struct rule){heap_format("%s%zu%s", before, i, after), RULE_NO_CACHE};
	tables->word = before + strspn(before, "^/");
	tables->rules = rules_compile(each, fixture->size, 1, &culprit, error);
	uri_parse(uri, &name, error);
	build_interest(&tables->matched, &(struct interest_plan){.name = written_name(&name)});
	for (size_t i = 0; i < fixture->size; i++)
		free((char *)each[i].pattern);
	tlv_writer_free(&name);
	free(uri);
	free(each);
	return tables->rules != NULL;
}

static bool fill_anchored(struct fixture *fixture, struct error *error)
{
	return fill_rules(fixture, "^/site", "/.*/live/", error);
}

static bool fill_floating(struct fixture *fixture, struct error *error)
{
	return fill_rules(fixture, "secret", "", error);
}

static void empty_rules(void *rule_tables)
{
	struct rule_tables *tables = rule_tables;

	rules_free(tables->rules);
	tlv_writer_free(&tables->matched);
}

static const struct fixture_kind anchored = {sizeof(struct rule_tables), NULL, fill_anchored,
                                             empty_rules};
static const struct fixture_kind floating = {sizeof(struct rule_tables), NULL, fill_floating,
                                             empty_rules};

static void plant_match(struct fixture *fixture, struct query *query)
{
	struct rule_tables *tables = fixture->tables;

	query->given = tables->asked++ % MATCHES_ONE_IN == 0;
	if (query->given)
		packet_parse(&fixture->key, tables->matched.bytes, tables->matched.size,
		             &query->packet);
}

static void judge(struct fixture *fixture, struct query *query)
{
	const struct rule_tables *tables = fixture->tables;

	query->answer = rules_match(tables->rules, 0, hashed_name_view(&query->packet.name));
}

static bool is_judged(struct fixture *fixture, const struct query *query)
{
	const struct rule_tables *tables = fixture->tables;
	char uri[URI_ROOM(NAMES_LONGEST)];

	if (query->answer == RULE_NONE)
		return !query->given;
	uri_format(hashed_name_view(&query->packet.name), uri);
	return query->answer == RULE_NO_CACHE && strstr(uri, tables->word);
}

const struct subject subject_rules = {
	"rules",     &anchored, SIZED_BY_RULES, .prepare = plant_match, .is_right = is_judged,
	.one = judge};
const struct subject subject_rules_scan = {"rules_scan",          &floating,
                                           SIZED_BY_RULES,        .prepare = plant_match,
                                           .is_right = is_judged, .one = judge};

/* The rule commands. The first daemon->command_rules of the rules in force are from commands. */
#include <stdlib.h>

#include "control/daemon/calls.h"
#include "control/daemon/stand_in.h"
#include "control/node/rules.h"
#include "control/text/number.h"
#include "control/text/quote.h"

/* A copy of the rules in force, which borrows their patterns, with room for one more. */
struct draft {
	struct rule *each;
	size_t count, from_commands;
};

static struct draft draft_rules(const struct daemon *daemon)
{
	const struct rules *rules = daemon->node->forwarder.rules;
	struct draft draft = {.count = rules ? rules->count : 0,
	                      .from_commands = daemon->command_rules};

	draft.each = heap_zeroed((draft.count + 1) * sizeof(*draft.each));
	if (rules)
		memcpy(draft.each, rules->each, draft.count * sizeof(*draft.each));
	return draft;
}

static json_t *rule_json(const struct draft *draft, size_t index)
{
	return json_pack("{s:I, s:s, s:s, s:s}", "position", (json_int_t)index + 1, "match",
	                 draft->each[index].pattern, "action",
	                 rule_action_names[draft->each[index].action - RULE_DENY], "source",
	                 index < draft->from_commands ? "command" : "file");
}

bool call_rule_list(struct call *call, struct error *error)
{
	uint64_t from = 0;

	if (!call_count(call, "from", 0, MAX_RULES, &from, error))
		return false;
	struct draft draft = draft_rules(call->daemon);
	struct page page = page_start();

	for (size_t i = from; i < draft.count && !page.next; i++)
		if (page_is_full(&page, 1))
			page.next = json_pack("{s:o}", "from", json_sprintf("%zu", i));
		else
			page_add(&page, rule_json(&draft, i), strlen(draft.each[i].pattern));
	free(draft.each);
	return page_send(&page, call);
}

/* The count if there is none. */
static size_t find_pattern(const struct draft *draft, const char *pattern)
{
	size_t index = 0;

	while (index < draft->count && strcmp(draft->each[index].pattern, pattern) != 0)
		index++;
	return index;
}

static void take_out(struct draft *draft, size_t index)
{
	draft->from_commands -= index < draft->from_commands;
	memmove(draft->each + index, draft->each + index + 1,
	        (--draft->count - index) * sizeof(*draft->each));
}

static void put_in(struct draft *draft, size_t index, struct rule rule)
{
	memmove(draft->each + index + 1, draft->each + index,
	        (draft->count++ - index) * sizeof(*draft->each));
	draft->each[index] = rule;
	draft->from_commands++;
}

/* The call is answered once what is stored obeys the new rules. */
static bool enact(struct call *call, const struct draft *draft, struct error *error)
{
	struct node *node = daemon_node(call->daemon);
	struct rules *rules = NULL;
	size_t culprit;

	if (draft->count > MAX_RULES)
		return fail(error, "there are %d rules already; remove one", MAX_RULES);
	if (!errands_have_room(node, error))
		return false;
	if (draft->count > 0) {
		struct stand_in *stand_in = stand_in_begin(call->daemon);

		rules = rules_compile(draft->each, draft->count, node->forwarder.worker_count,
		                      &culprit, error);
		stand_in_end(stand_in);
		if (!rules)
			return false;
	}
	call->daemon->command_rules = draft->from_commands;
	node_set_rules(node, rules, call_conclude, call);
	return true;
}

bool call_rule_add(struct call *call, struct error *error)
{
	const char *pattern = call_required(call, "match", error);
	size_t action = 0;

	if (!pattern || !call_required(call, "action", error) ||
	    !call_word(call, "action", WORDS(rule_action_names), &action, error))
		return false;
	struct draft draft = draft_rules(call->daemon);
	size_t index = RTE_MIN(find_pattern(&draft, pattern), draft.from_commands);

	if (index < draft.from_commands)
		take_out(&draft, index);
	if (call_text(call, "first"))
		index = 0;
	put_in(&draft, index, (struct rule){pattern, RULE_DENY + action});
	call->result = rule_json(&draft, index);

	bool enacted = enact(call, &draft, error);

	free(draft.each);
	return enacted;
}

bool call_rule_remove(struct call *call, struct error *error)
{
	const char *text = call_required(call, "rule", error);
	uint64_t position;
	bool enacted = false;

	if (!text)
		return false;
	struct draft draft = draft_rules(call->daemon);
	size_t index = number_parse_count(text, 1, MAX_RULES, &position, error)
	                       ? position - 1
	                       : find_pattern(&draft, text);

	if (index < draft.count) {
		call->result = rule_json(&draft, index);
		take_out(&draft, index);
		enacted = enact(call, &draft, error);
	} else {
		error_format(error,
		             "there is no rule %s; give a position or a whole pattern from `larder "
		             "rule list`",
		             QUOTE(text));
	}
	free(draft.each);
	return enacted;
}

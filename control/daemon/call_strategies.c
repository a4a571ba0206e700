/* The strategy commands. */
#include <stdlib.h>

#include "control/config/sections.h"
#include "control/daemon/calls.h"
#include "control/node/strategies.h"
#include "control/text/quote.h"

static json_t *choice_json(struct name prefix, enum strategy strategy)
{
	return json_pack("{s:o, s:s}", "prefix", json_name(prefix), "strategy",
	                 strategy_names[strategy]);
}

bool call_strategy_list(struct call *call, struct error *error)
{
	struct name from = {0};
	size_t count;

	if (!call_name(call, "from", &from, error))
		return false;
	struct strategy_choice *choices = strategies_list(&call->daemon->node->forwarder, &count);
	struct page page = page_start();

	for (size_t i = 0; i < count && !page.next; i++) {
		if (name_compare(choices[i].prefix, from) < 0)
			continue;
		if (page_is_full(&page, 1))
			page.next = json_pack("{s:o}", "from", json_name(choices[i].prefix));
		else
			page_add(&page, choice_json(choices[i].prefix, choices[i].strategy),
			         choices[i].prefix.size);
	}
	free(choices);
	return page_send(&page, call);
}

/* The entry that governs a prefix, or NULL for the root's default. */
static const struct fib_entry *governing(const struct forwarder *forwarder, struct name prefix)
{
	struct hashed_name hashed;

	name_hash(&forwarder->key, prefix, &hashed);
	return fib_match(&forwarder->strategies, &hashed);
}

static bool answer_with_strategy(struct call *call, struct name prefix)
{
	const struct fib_entry *entry = governing(&call->daemon->node->forwarder, prefix);

	call_succeed(call, choice_json(prefix, entry ? entry->hops[0] : STRATEGY_BEST_ROUTE));
	return true;
}

bool call_strategy_set(struct call *call, struct error *error)
{
	struct name prefix = {0};
	size_t strategy = 0;

	return call_required(call, "prefix", error) && call_name(call, "prefix", &prefix, error) &&
	       (config_check_prefix(prefix, error) || fail_at(error, "prefix")) &&
	       call_required(call, "strategy", error) &&
	       call_word(call, "strategy", WORDS(strategy_names), &strategy, error) &&
	       strategies_set(&daemon_node(call->daemon)->forwarder, prefix, strategy, error) &&
	       answer_with_strategy(call, prefix);
}

bool call_strategy_unset(struct call *call, struct error *error)
{
	struct forwarder *forwarder = &daemon_node(call->daemon)->forwarder;
	struct name prefix = {0};

	if (!call_required(call, "prefix", error) || !call_name(call, "prefix", &prefix, error))
		return false;
	const struct fib_entry *entry = governing(forwarder, prefix);

	if (prefix.size != (entry ? entry->name_size : 0))
		return fail(error, "%s has no strategy of its own; see `larder strategy list`",
		            QUOTE(call_text(call, "prefix")));
	strategies_unset(forwarder, prefix);
	return answer_with_strategy(call, prefix);
}

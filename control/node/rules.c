#include "control/node/rules.h"

static void free_rules(void *owner __rte_unused, void *rules)
{
	rules_free(rules);
}

void node_set_rules(struct node *node, struct rules *rules, change_done *done, void *context)
{
	struct forwarder *forwarder = &node->forwarder;
	struct rules *old = forwarder->rules;

	if (rules)
		rules->generation = ++node->rule_changes;
	RCU_PUBLISH(forwarder->rules, rules);
	rcu_defer(&forwarder->rcu, free_rules, NULL, old);
	sweep_by_rules(node, done, context);
}

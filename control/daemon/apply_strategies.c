/* The file's strategies. Only what differs is touched. */
#include <stdlib.h>

#include "control/daemon/apply.h"
#include "control/node/strategies.h"

static struct strategy_choice *choice_before(const struct application *application,
                                             struct name prefix)
{
	return bsearch(&(struct strategy_choice){.prefix = prefix}, application->strategies_before,
	               application->strategies_before_count, sizeof(struct strategy_choice),
	               name_compare_items);
}

static bool prepare(struct application *application, struct error *error)
{
	struct forwarder *forwarder = &application->daemon->node->forwarder;
	const struct config *config = application->config;
	struct difference *difference = &application->changes.strategies;

	application->strategies_before =
		strategies_list(forwarder, &application->strategies_before_count);
	for (size_t i = 0; i < config->strategy_count; i++) {
		const struct config_strategy *wanted = &config->strategies[i];
		const struct strategy_choice *old = choice_before(application, wanted->prefix);

		if (old && old->strategy == wanted->strategy)
			continue;
		if (!strategies_set(forwarder, wanted->prefix, wanted->strategy, error))
			return daemon_blame(application->daemon, wanted->line, "strategies", error);
		difference->added += !old;
		difference->changed += old != NULL;
	}
	return true;
}

static void commit(struct application *application)
{
	const struct config *config = application->config;
	const struct config *before = application->before;
	bool *is_wanted = heap_zeroed(application->strategies_before_count * sizeof(bool));

	for (size_t i = 0; i < config->strategy_count; i++) {
		const struct strategy_choice *old =
			choice_before(application, config->strategies[i].prefix);

		if (old)
			is_wanted[old - application->strategies_before] = true;
	}
	for (size_t i = 0; i < before->strategy_count; i++) {
		const struct strategy_choice *old =
			choice_before(application, before->strategies[i].prefix);

		if (old && !is_wanted[old - application->strategies_before]) {
			strategies_unset(&application->daemon->node->forwarder, old->prefix);
			application->changes.strategies.removed++;
		}
	}
	free(is_wanted);
}

static void undo(struct application *application)
{
	struct forwarder *forwarder = &application->daemon->node->forwarder;
	const struct config *config = application->config;
	struct error ignored;

	for (size_t i = config->strategy_count; i-- > 0;) {
		const struct strategy_choice *old =
			choice_before(application, config->strategies[i].prefix);

		if (!old)
			strategies_unset(forwarder, config->strategies[i].prefix);
		else if (old->strategy != config->strategies[i].strategy)
			strategies_set(forwarder, old->prefix, old->strategy, &ignored);
	}
}

const struct apply_step step_strategies = {prepare, commit, undo};

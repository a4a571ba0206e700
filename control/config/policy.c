/* What is decided by name: the `rules`, `strategies` and `regions` sections. */
#include <stdlib.h>

#include "control/config/sections.h"
#include "control/node/strategies.h"

#define MAX_STRATEGIES 65535
/* Workers compare a forwarding hint with each. */
#define MAX_REGIONS 256

static bool read_match(struct value value, void *object, struct error *error)
{
	return value_text(value, &((struct rule *)object)->pattern, error);
}

static bool read_action(struct value value, void *object, struct error *error)
{
	size_t index;

	if (!value_word(value, WORDS(rule_action_names), &index, error))
		return false;
	((struct rule *)object)->action = RULE_DENY + index;
	return true;
}

static int compare_rules(const void *left, const void *right)
{
	return strcmp(((const struct rule *)left)->pattern, ((const struct rule *)right)->pattern);
}

static bool compile_rules(struct value list, struct rule *each, struct config *config,
                          struct error *error)
{
	static const struct field fields[] = {
		{"match", .read = read_match, .required = true},
		{"action", .read = read_action, .required = true},
	};
	size_t count = 0;
	size_t culprit;

	for (struct items items = value_items(list); items_next(&items);)
		if (!FIELDS_READ(items.item, fields, &each[count++], error))
			return false;
	if (count == 0)
		return true;
	if (!list_check_unique(list, each, sizeof(*each), compare_rules, "match", error))
		return false;
	config->rules = rules_compile(each, count, config->sizes.workers, &culprit, error);
	return config->rules ||
	       value_blame(culprit < count ? value_get(value_item(list, culprit), "match") : list,
	                   error);
}

bool config_read_rules(struct value list, void *config, struct error *error)
{
	struct rule *each = list_allocate(list, sizeof(*each), MAX_RULES, NULL, error);
	bool valid = each && compile_rules(list, each, config, error);

	free(each);
	return valid;
}

static bool read_prefix(struct value value, void *object, struct error *error)
{
	return config_read_prefix(value, &((struct config_strategy *)object)->prefix, error);
}

bool config_read_strategies(struct value list, void *object, struct error *error)
{
	static const struct field fields[] = {
		{"prefix", .read = read_prefix, .required = true},
		{"strategy", AS_WORD(struct config_strategy, strategy, strategy_names),
	         .required = true},
	};
	struct config *config = object;
	size_t size = sizeof(*config->strategies);

	config->strategies = list_allocate(
		list, size, RTE_MIN(config->sizes.routes, (size_t)MAX_STRATEGIES),
		config->sizes.routes < MAX_STRATEGIES ? "limits.routes" : NULL, error);
	if (!config->strategies)
		return false;
	for (struct items items = value_items(list); items_next(&items);) {
		struct config_strategy *choice = &config->strategies[config->strategy_count++];

		choice->line = value_line(items.item);
		if (!FIELDS_READ(items.item, fields, choice, error))
			return false;
	}
	return list_check_unique(list, config->strategies, size, name_compare_items, "prefix",
	                         error);
}

bool config_read_regions(struct value list, void *object, struct error *error)
{
	struct config *config = object;
	size_t size = sizeof(*config->regions);

	config->regions = list_allocate(list, size, MAX_REGIONS, NULL, error);
	if (!config->regions)
		return false;
	for (struct items items = value_items(list); items_next(&items);)
		if (!config_read_prefix(items.item, &config->regions[config->region_count++],
		                        error))
			return false;
	return list_check_unique(list, config->regions, size, name_compare_items, "name", error);
}

/* The strategy-choice module. */
#include <stdlib.h>

#include "control/nfd/verbs.h"
#include "control/node/strategies.h"

/* Of both strategies, in NFD 24.07. */
#define STRATEGY_VERSION 5

static void write_unversioned(struct tlv_writer *out, enum strategy strategy)
{
	tlv_write_bytes(out, management_prefix().bytes, management_prefix().size);
	tlv_write_text(out, COMPONENT_GENERIC, "strategy");
	tlv_write_text(out, COMPONENT_GENERIC, strategy_names[strategy]);
}

static void write_versioned(struct tlv_writer *out, enum strategy strategy)
{
	write_unversioned(out, strategy);
	tlv_write_integer(out, COMPONENT_VERSION, STRATEGY_VERSION);
}

/* NFD finds no strategy for a newer version, and for an older one, finds it and then refuses. */
static enum status_code judge_suffix(struct name suffix)
{
	const uint8_t *end = suffix.bytes + suffix.size;
	struct tlv component;
	uint64_t version;

	if (suffix.size == 0)
		return STATUS_OK;
	const uint8_t *parameters = tlv_read(suffix.bytes, end, &component);

	if (!parameters || component.type != COMPONENT_VERSION ||
	    !tlv_integer(&component, &version) || version > STRATEGY_VERSION)
		return STATUS_NOT_FOUND;
	return version == STRATEGY_VERSION && parameters == end ? STATUS_OK : STATUS_CONFLICT;
}

static enum status_code find_strategy(struct name name, enum strategy *found)
{
	enum status_code code = STATUS_NOT_FOUND;
	struct tlv_writer known = {0};

	for (enum strategy each = 0; each < RTE_DIM(strategy_names); each++) {
		known.size = 0;
		write_unversioned(&known, each);
		if (name_starts_with(name, written_name(&known))) {
			*found = each;
			code = judge_suffix(
				(struct name){name.bytes + known.size, name.size - known.size});
		}
	}
	tlv_writer_free(&known);
	return code;
}

static void confirm(struct order *order, enum strategy strategy)
{
	struct tlv_writer name = {0};

	write_versioned(&name, strategy);
	parameter_set_bytes(&order->parameters, PARAMETER_STRATEGY, written_name(&name));
	respond(order, STATUS_OK, "OK", &order->parameters);
	tlv_writer_free(&name);
}

void strategy_choice_set(struct order *order)
{
	struct name prefix = order->parameters.bytes[PARAMETER_NAME];
	enum strategy strategy = STRATEGY_BEST_ROUTE;
	enum status_code code =
		find_strategy(order->parameters.bytes[PARAMETER_STRATEGY], &strategy);
	struct error error;

	if (name_depth(prefix) > NAME_MAX_PREFIX_DEPTH)
		respond(order, STATUS_NAME_TOO_LONG, "Prefix has too many components (limit is 32)",
		        NULL);
	else if (code == STATUS_NOT_FOUND)
		respond(order, code, "Strategy not registered; Larder has best-route and multicast",
		        NULL);
	else if (code != STATUS_OK)
		respond(order, code,
		        "Larder has only version 5 of this strategy, with no parameters", NULL);
	else if (!strategies_set(&order->node->forwarder, prefix, strategy, &error))
		respond(order, STATUS_NO_ROOM, error.text, NULL);
	else
		confirm(order, strategy);
}

void strategy_choice_unset(struct order *order)
{
	struct name prefix = order->parameters.bytes[PARAMETER_NAME];

	if (prefix.size == 0) {
		respond_malformed(order);
		return;
	}
	strategies_unset(&order->node->forwarder, prefix);
	respond(order, STATUS_OK, "OK", &order->parameters);
}

bool strategy_choice_list(struct node *node, const struct tlv *query __rte_unused,
                          struct tlv_writer *out)
{
	size_t count;
	struct strategy_choice *choices = strategies_list(&node->forwarder, &count);

	for (size_t i = 0; i < count; i++) {
		size_t start = out->size;

		tlv_write(out, TLV_NAME, choices[i].prefix.bytes, choices[i].prefix.size);

		size_t strategy = out->size;

		write_versioned(out, choices[i].strategy);
		tlv_wrap(out, strategy, TLV_NAME);
		tlv_wrap(out, strategy, NFD_STRATEGY);
		tlv_wrap(out, start, NFD_ENTRY);
	}
	free(choices);
	return true;
}

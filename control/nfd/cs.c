/* The cs module. Workers own the store, so a command is answered once they have all obeyed it. */
#include "control/nfd/verbs.h"
#include "control/node/sweeps.h"

enum cs_flag {
	CS_ADMIT = 1,
	CS_SERVE = 2,
};

static uint64_t cs_flags(const struct forwarder *forwarder)
{
	return (forwarder->cache_admits ? CS_ADMIT : 0) | (forwarder->cache_serves ? CS_SERVE : 0);
}

static void on_configured(void *context, bool is_done)
{
	struct held_order *held = context;
	const struct node *node = held->order.node;
	struct parameters body = {0};

	parameter_set(&body, PARAMETER_CAPACITY, node->cache_capacity);
	parameter_set(&body, PARAMETER_FLAGS, cs_flags(&node->forwarder));
	if (is_done)
		respond(&held->order, STATUS_OK, "OK", &body);
	order_release(held);
}

void cs_config(struct order *order)
{
	struct node *node = order->node;
	struct forwarder *forwarder = &node->forwarder;
	bool resizes = parameters_have(&order->parameters, PARAMETER_CAPACITY);
	uint64_t capacity = order->parameters.numbers[PARAMETER_CAPACITY];
	struct held_order *held = order_hold(order);
	struct error error;

	if (!held)
		return;
	if (resizes && !sweep_to_capacity(node, capacity, on_configured, held, &error)) {
		respond(order, capacity > node->cache_room ? STATUS_CONFLICT : STATUS_BUSY,
		        error.text, NULL);
		order_release(held);
		return;
	}
	RELAXED_STORE(forwarder->cache_admits,
	              order_flag(order, CS_ADMIT, forwarder->cache_admits));
	RELAXED_STORE(forwarder->cache_serves,
	              order_flag(order, CS_SERVE, forwarder->cache_serves));
	if (!resizes)
		on_configured(held, true);
}

static void on_erased(void *context, const struct sweep_result *result)
{
	struct held_order *held = context;
	struct parameters *body = &held->order.parameters;

	if (result) {
		parameter_set(body, PARAMETER_COUNT, result->count);
		respond(&held->order, STATUS_OK, "OK", body);
	}
	order_release(held);
}

/* NFD erases 256 at most and is asked again. Here each command walks the store, so it does all. */
void cs_erase(struct order *order)
{
	const struct sweep_request request = {
		.erases = true,
		.prefix = order->parameters.bytes[PARAMETER_NAME],
		.limit = parameter_or(&order->parameters, PARAMETER_COUNT, UINT64_MAX)};
	struct error error;

	if (request.limit == 0) {
		respond_malformed(order);
		return;
	}
	struct held_order *held = order_hold(order);

	if (held && !sweep_start(order->node, &request, on_erased, held, &error)) {
		respond(order, STATUS_BUSY, error.text, NULL);
		order_release(held);
	}
}

bool cs_info(struct node *node, const struct tlv *query __rte_unused, struct tlv_writer *out)
{
	struct forwarder_totals totals;
	size_t start = out->size;

	forwarder_totals(&node->forwarder, &totals);
	tlv_write_integer(out, NFD_CAPACITY, node->cache_capacity);
	tlv_write_integer(out, NFD_FLAGS, cs_flags(&node->forwarder));
	tlv_write_integer(out, NFD_CS_ENTRIES, totals.cache_entries);
	tlv_write_integer(out, NFD_HITS, totals.counts[COUNT_CS_HITS]);
	tlv_write_integer(out, NFD_MISSES, totals.counts[COUNT_CS_MISSES]);
	tlv_wrap(out, start, NFD_ENTRY);
	return true;
}

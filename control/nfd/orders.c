/* Answering commands, at once or later. */
#include <stdlib.h>

#include "control/nfd/verbs.h"

#define MOST_HELD 1024

void management_send(struct node *node, struct data_plan plan)
{
	struct tlv_writer frame = {0};

	plan.freshness_ms = FRESHNESS_MS;
	build_data(&frame, &plan);
	if (frame.size <= PACKET_MAX_SIZE) {
		build_link_header(&frame, 0, &(struct lp_fields){.no_cache = true});
		node->driver.send(node->driver.context, frame.bytes, frame.size);
	}
	tlv_writer_free(&frame);
}

static void send_status(struct node *node, struct data_plan plan, unsigned code, const char *text,
                        const struct parameters *body)
{
	struct tlv_writer response = {0};

	tlv_write_integer(&response, NFD_STATUS_CODE, code);
	tlv_write_text(&response, NFD_STATUS_TEXT, text);
	if (body)
		parameters_write(&response, body);
	tlv_wrap(&response, 0, NFD_CONTROL_RESPONSE);
	plan.content = response.bytes;
	plan.content_size = response.size;
	management_send(node, plan);
	tlv_writer_free(&response);
}

void respond(const struct order *order, unsigned code, const char *text,
             const struct parameters *body)
{
	send_status(order->node, (struct data_plan){.name = order->name}, code, text, body);
}

void respond_malformed(const struct order *order)
{
	respond(order, STATUS_MALFORMED, "failed in validating parameters", NULL);
}

void refuse_request(struct node *node, struct name name, unsigned code, const char *text)
{
	send_status(node, (struct data_plan){.name = name, .content_type = CONTENT_TYPE_NACK}, code,
	            text, NULL);
}

struct held_order *order_hold(const struct order *order)
{
	struct management *management = order->node->management;
	struct held_order *held;

	TAILQ_FOREACH(held, &management->held, place)
		if (name_compare(held->order.name, order->name) == 0)
			return NULL;
	if (management->held_count == MOST_HELD) {
		respond(order, STATUS_BUSY, "too many commands are under way; try again", NULL);
		return NULL;
	}
	held = heap_zeroed(sizeof(*held) + order->name.size + TLV_SLACK);
	held->order = *order;
	held->order.from = NULL;
	held->order.name.bytes = memcpy(held->bytes, order->name.bytes, order->name.size);
	/* The parameters lie inside the name. */
	for (enum parameter which = 0; which < PARAMETERS; which++) {
		struct name *value = &held->order.parameters.bytes[which];

		if (value->bytes)
			value->bytes = held->bytes + (value->bytes - order->name.bytes);
	}
	TAILQ_INSERT_TAIL(&management->held, held, place);
	management->held_count++;
	return held;
}

void order_release(struct held_order *held)
{
	struct management *management = held->order.node->management;

	TAILQ_REMOVE(&management->held, held, place);
	management->held_count--;
	free(held);
}

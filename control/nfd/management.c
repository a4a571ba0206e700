#include "control/nfd/management.h"

#include <stdlib.h>

#include "control/nfd/datasets.h"
#include "control/nfd/verbs.h"

#define TLV_CONTROL_RESPONSE 101
#define TLV_STATUS_CODE 102
#define TLV_STATUS_TEXT 103

struct management {
	struct node *node;
	struct datasets datasets;
};

static const struct verb {
	const char *module, *verb;
	dataset_writer *dataset;
	command_handler *command;
	unsigned required, optional;
	bool for_anyone; /* Its handler decides what needs privilege. */
} verbs[] = {
	{"rib", "register", .command = rib_register, .required = WITH(NAME),
         .optional =
                 WITH(FACE_ID) | WITH(ORIGIN) | WITH(COST) | WITH(FLAGS) | WITH(EXPIRATION_PERIOD),
         .for_anyone = true},
	{"rib", "unregister", .command = rib_unregister, .required = WITH(NAME),
         .optional = WITH(FACE_ID) | WITH(ORIGIN), .for_anyone = true},
	{"status", "general", .dataset = status_general},
};

struct management *management_create(struct node *node)
{
	struct management *management = heap_zeroed(sizeof(*management));

	management->node = node;
	return management;
}

void management_destroy(struct management *management)
{
	if (management)
		datasets_free(&management->datasets);
	free(management);
}

uint64_t management_tick(struct management *management)
{
	return datasets_tick(&management->datasets, management->node->now_ns);
}

void management_send(struct node *node, const struct data_plan *plan)
{
	struct tlv_writer frame = {0};

	build_data(&frame, plan);
	if (frame.size <= PACKET_MAX_SIZE) {
		build_link_header(&frame, 0, &(struct lp_fields){.no_cache = true});
		node->driver.send(node->driver.context, frame.bytes, frame.size);
	}
	tlv_writer_free(&frame);
}

void respond(const struct order *order, unsigned code, const char *text,
             const struct parameters *body)
{
	struct tlv_writer response = {0};

	tlv_write_integer(&response, TLV_STATUS_CODE, code);
	tlv_write_text(&response, TLV_STATUS_TEXT, text);
	if (body)
		parameters_write(&response, body);
	tlv_wrap(&response, 0, TLV_CONTROL_RESPONSE);
	management_send(order->node, &(struct data_plan){.name = order->name,
	                                                 .content = response.bytes,
	                                                 .content_size = response.size});
	tlv_writer_free(&response);
}

static bool spells(const struct tlv *component, const char *word)
{
	return component->type == COMPONENT_GENERIC && component->length == strlen(word) &&
	       memcmp(component->value, word, component->length) == 0;
}

/* Finds the verb that a name under the prefix asks for. `rest` becomes what follows it. */
static const struct verb *find_verb(struct name name, struct name *rest)
{
	const uint8_t *end = name.bytes + name.size;
	struct tlv module;
	struct tlv verb;
	const uint8_t *at = tlv_read(name.bytes + management_prefix().size, end, &module);

	at = at ? tlv_read(at, end, &verb) : NULL;
	for (size_t i = 0; at && i < RTE_DIM(verbs); i++) {
		if (spells(&module, verbs[i].module) && spells(&verb, verbs[i].verb)) {
			*rest = (struct name){at, end - at};
			return &verbs[i];
		}
	}
	return NULL;
}

static void run_command(const struct verb *verb, struct order *order, struct name rest)
{
	const struct parameters *given = &order->parameters;
	struct tlv component;

	if (!verb->for_anyone && !order->from->privileged)
		respond(order, STATUS_FORBIDDEN, "authorization rejected", NULL);
	else if (!tlv_read(rest.bytes, rest.bytes + rest.size, &component) ||
	         !parameters_read(&component, &order->parameters) ||
	         (given->present & verb->required) != verb->required ||
	         given->present & ~(verb->required | verb->optional))
		respond(order, STATUS_MALFORMED, "failed in validating parameters", NULL);
	else
		verb->command(order);
}

static bool has_version(struct name name)
{
	struct tlv component;

	return tlv_find(&(struct tlv){TLV_NAME, name.size, name.bytes}, COMPONENT_VERSION,
	                &component);
}

static void serve_dataset(struct management *management, const struct verb *verb, struct name name,
                          struct name rest)
{
	struct tlv_writer content = {0};
	struct tlv query;

	if (has_version(rest)) {
		datasets_serve(&management->datasets, management->node, name);
		return;
	}
	bool has_query = tlv_read(rest.bytes, rest.bytes + rest.size, &query) != NULL;

	verb->dataset(management->node, has_query ? &query : NULL, &content);
	datasets_publish(&management->datasets, management->node, name, &content);
}

void management_receive(struct management *management, const uint8_t *frame, size_t size)
{
	struct node *node = management->node;
	struct packet interest;
	struct name rest;

	if (packet_parse(&node->forwarder.key, frame, size, &interest) != PACKET_INTEREST)
		return;
	struct order order = {.node = node,
	                      .name = {interest.name.bytes, interest.name.key_size},
	                      .from = faces_get(&node->faces, interest.link.fields.incoming_face)};

	/* A forwarding hint can bring any name here, from any face. */
	if (!order.from || !order.from->face->local ||
	    !name_starts_with(order.name, management_prefix()))
		return;
	const struct verb *verb = find_verb(order.name, &rest);

	if (!verb)
		respond(&order, STATUS_UNSUPPORTED, "unsupported command", NULL);
	else if (verb->dataset)
		serve_dataset(management, verb, order.name, rest);
	else
		run_command(verb, &order, rest);
}

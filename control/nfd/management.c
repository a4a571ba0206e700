#include "control/nfd/management.h"

#include <stdlib.h>

#include "control/nfd/verbs.h"

#define FACE_SETTINGS                                                                   \
	(WITH(FACE_PERSISTENCY) | WITH(MARKING_INTERVAL) | WITH(CONGESTION_THRESHOLD) | \
	 WITH(MTU) | WITH(FLAGS) | WITH(MASK))

/* One with neither a dataset nor a command is the stream of events. */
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
	{"rib", "list", .dataset = rib_list},
	{"fib", "add-nexthop", .command = fib_add_nexthop, .required = WITH(NAME),
         .optional = WITH(FACE_ID) | WITH(COST)},
	{"fib", "remove-nexthop", .command = fib_remove_nexthop, .required = WITH(NAME),
         .optional = WITH(FACE_ID)},
	{"fib", "list", .dataset = fib_list},
	{"faces", "create", .command = faces_create, .required = WITH(URI),
         .optional = WITH(LOCAL_URI) | FACE_SETTINGS},
	/* Not even on its own face: NextHopFaceId would let anyone send past the routes and scopes.
         */
	{"faces", "update", .command = faces_update, .optional = WITH(FACE_ID) | FACE_SETTINGS},
	{"faces", "destroy", .command = faces_destroy, .required = WITH(FACE_ID)},
	{"faces", "events", .dataset = NULL},
	{"faces", "list", .dataset = faces_list},
	{"faces", "query", .dataset = faces_query},
	{"faces", "channels", .dataset = faces_channels},
	{"cs", "config", .command = cs_config,
         .optional = WITH(CAPACITY) | WITH(FLAGS) | WITH(MASK)},
	{"cs", "erase", .command = cs_erase, .required = WITH(NAME), .optional = WITH(COUNT)},
	{"cs", "info", .dataset = cs_info},
	{"strategy-choice", "set", .command = strategy_choice_set,
         .required = WITH(NAME) | WITH(STRATEGY)},
	{"strategy-choice", "unset", .command = strategy_choice_unset, .required = WITH(NAME)},
	{"strategy-choice", "list", .dataset = strategy_choice_list},
	{"status", "general", .dataset = status_general},
};

struct management *management_create(struct node *node)
{
	struct management *management = heap_zeroed(sizeof(*management));

	management->node = node;
	for (size_t i = 0; i < RTE_DIM(management->datasets); i++)
		datasets_init(&management->datasets[i]);
	events_init(&management->events, node->faces.limit);
	TAILQ_INIT(&management->held);
	return management;
}

void management_destroy(struct management *management)
{
	struct held_order *held;
	struct held_order *next;

	if (!management)
		return;
	TAILQ_FOREACH_SAFE(held, &management->held, place, next)
		order_release(held);
	for (size_t i = 0; i < RTE_DIM(management->datasets); i++)
		datasets_free(&management->datasets[i]);
	events_free(&management->events);
	free(management);
}

uint64_t management_tick(struct management *management)
{
	return RTE_MIN(datasets_tick(&management->datasets[true], management->node),
	               datasets_tick(&management->datasets[false], management->node));
}

void management_on_face(struct management *management, struct face_record *record,
                        enum face_event event)
{
	if (!record->is_tentative)
		events_post(&management->events, management->node, record, event);
	/* A tentative face awaits its outcome, unless someone else has claimed it. */
	if (record->is_tentative ? event == FACE_UP || event == FACE_DESTROYED
	                         : event == FACE_CREATED)
		faces_conclude(management->node, record, event);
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

static bool suits(const struct verb *verb, const struct parameters *given)
{
	bool lacks_partner =
		verb->optional & WITH(MASK) &&
		parameters_have(given, PARAMETER_FLAGS) != parameters_have(given, PARAMETER_MASK);

	return (given->present & verb->required) == verb->required &&
	       !(given->present & ~(verb->required | verb->optional)) && !lacks_partner;
}

static void run_command(const struct verb *verb, struct order *order, const struct tlv *component)
{
	if (!verb->for_anyone && !order->from->privileged)
		respond(order, STATUS_FORBIDDEN, "authorization rejected", NULL);
	else if (!component || !parameters_read(component, &order->parameters) ||
	         !suits(verb, &order->parameters))
		respond_malformed(order);
	else
		verb->command(order);
}

static bool has_version(struct name name)
{
	struct tlv component;

	return tlv_find(&(struct tlv){TLV_NAME, name.size, name.bytes}, COMPONENT_VERSION,
	                &component);
}

static void serve_dataset(const struct verb *verb, const struct order *order, struct name rest)
{
	struct management *management = order->node->management;
	const struct dataset_request request = {order->name, order->name.size - rest.size,
	                                        verb->dataset};

	if (!has_version(rest)) {
		datasets_request(&management->datasets[order->from->privileged], order->node,
		                 &request);
		return;
	}
	/* The PIT may have given one user's first segment to another. */
	for (size_t i = 0; i < RTE_DIM(management->datasets); i++)
		datasets_serve(&management->datasets[i], order->node, order->name);
}

static void dispatch(struct order *order)
{
	struct name rest;
	const struct verb *verb = find_verb(order->name, &rest);
	struct tlv component;

	if (!verb) {
		respond(order, STATUS_UNSUPPORTED, "unsupported command", NULL);
		return;
	}
	const struct tlv *first =
		tlv_read(rest.bytes, rest.bytes + rest.size, &component) ? &component : NULL;

	if (verb->dataset)
		serve_dataset(verb, order, rest);
	else if (verb->command)
		run_command(verb, order, first);
	else
		events_serve(&order->node->management->events, order->node, first);
}

void management_receive(struct management *management, const struct packet *interest)
{
	struct node *node = management->node;
	struct order order = {.node = node,
	                      .name = hashed_name_key(&interest->name),
	                      .from = faces_get(&node->faces, interest->link.fields.incoming_face)};

	/* An operator's route, or NextHopFaceId, can bring any name here, from any face. */
	if (order.from && order.from->face->local &&
	    name_starts_with(order.name, management_prefix()))
		dispatch(&order);
}

/* The faces module's commands. */
#include <stdlib.h>

#include "control/nfd/face_status.h"
#include "control/nfd/verbs.h"

#define PORT_SCHEME "dev://"

static void apply(const struct order *order, struct face_record *record)
{
	const struct parameters *given = &order->parameters;
	struct face *face = record->face;
	struct congestion *congestion = &face->congestion;

	if (parameters_have(given, PARAMETER_FACE_PERSISTENCY))
		faces_set_persistency(&order->node->faces, record,
		                      (enum persistency)given->numbers[PARAMETER_FACE_PERSISTENCY]);
	if (parameters_have(given, PARAMETER_MTU))
		RELAXED_STORE(face->mtu,
		              (uint16_t)RTE_MIN(given->numbers[PARAMETER_MTU], record->link_mtu));
	RELAXED_STORE(face->local_fields, order_flag(order, FLAG_LOCAL_FIELDS, face->local_fields));
	RELAXED_STORE(congestion->enabled,
	              order_flag(order, FLAG_CONGESTION_MARKING, congestion->enabled));
	RELAXED_STORE(congestion->interval_ns,
	              parameter_or(given, PARAMETER_MARKING_INTERVAL, congestion->interval_ns));
	RELAXED_STORE(
		congestion->threshold_bytes,
		parameter_or(given, PARAMETER_CONGESTION_THRESHOLD, congestion->threshold_bytes));
}

static struct parameters settings_of(const struct face_record *record)
{
	const struct face *face = record->face;
	struct parameters body = {0};

	parameter_set(&body, PARAMETER_FACE_ID, face->id);
	parameter_set(&body, PARAMETER_FLAGS, face_flags(face));
	parameter_set(&body, PARAMETER_FACE_PERSISTENCY, record->persistency);
	parameter_set(&body, PARAMETER_MARKING_INTERVAL, face->congestion.interval_ns);
	parameter_set(&body, PARAMETER_CONGESTION_THRESHOLD, face->congestion.threshold_bytes);
	parameter_set(&body, PARAMETER_MTU, face_reported_mtu(face));
	return body;
}

static struct name text_bytes(const char *text)
{
	return (struct name){(const uint8_t *)text, strlen(text)};
}

/* The first order to be answered makes a tentative face real. To any other, it existed already. */
static void answer_creation(const struct order *order, struct face_record *record)
{
	bool is_new = record->is_tentative;

	if (is_new) {
		record->is_tentative = false;
		apply(order, record);
		events_post(&order->node->management->events, order->node, record, FACE_CREATED);
	}
	struct parameters body = settings_of(record);

	parameter_set_bytes(&body, PARAMETER_URI, text_bytes(record->remote_uri));
	parameter_set_bytes(&body, PARAMETER_LOCAL_URI, text_bytes(record->local_uri));
	respond(order, is_new ? STATUS_OK : STATUS_CONFLICT,
	        is_new ? "OK" : "Face with remote URI already exists", &body);
}

void faces_conclude(struct node *node, struct face_record *record, enum face_event event)
{
	struct held_order *held;
	struct held_order *next;
	struct error error;

	error_format(&error, "Connection failed: %s",
	             record->failure ? record->failure : "the face was removed");
	TAILQ_FOREACH_SAFE(held, &node->management->held, place, next) {
		if (held->awaited != record)
			continue;
		if (event != FACE_DESTROYED)
			answer_creation(&held->order, record);
		else
			respond(&held->order, STATUS_UNREACHABLE, error.text, NULL);
		order_release(held);
	}
}

/* Returns false if the parameter could be no FaceUri. One that is absent reads as empty. */
static bool read_text(const struct order *order, enum parameter which, char text[ADDRESS_TEXT_SIZE])
{
	struct name bytes = order->parameters.bytes[which];

	memset(text, 0, ADDRESS_TEXT_SIZE);
	if (!parameters_have(&order->parameters, which))
		return true;
	memcpy(text, bytes.bytes, RTE_MIN(bytes.size, (size_t)ADDRESS_TEXT_SIZE - 1));
	return strlen(text) == bytes.size && strstr(text, "://");
}

static const char *port_of(const char *uri)
{
	size_t length = strlen(PORT_SCHEME);

	return strncmp(uri, PORT_SCHEME, length) == 0 && uri[length] ? uri + length : NULL;
}

static bool read_canonical(const char *uri, struct address *address)
{
	char canonical[ADDRESS_TEXT_SIZE];
	struct error error;

	return address_parse(uri, false, address, &error) && address->transport != TRANSPORT_UNIX &&
	       !(address->transport == TRANSPORT_TCP && address_is_multicast(address)) &&
	       strcmp(address_format(address, canonical), uri) == 0;
}

/* Why a face to this address cannot be as the order asks, or NULL if it can. */
static const char *objection(const struct order *order, const struct face_request *request)
{
	const struct parameters *given = &order->parameters;
	enum transport transport = request->remote.transport;

	if (transport == TRANSPORT_ETHER && !request->port)
		return "an Ethernet face needs the LocalUri dev://PORT";
	if (transport != TRANSPORT_ETHER && parameters_have(given, PARAMETER_LOCAL_URI))
		return "a UDP or TCP face takes no LocalUri";
	if (parameter_or(given, PARAMETER_FACE_PERSISTENCY, FACE_PERSISTENT) == FACE_ON_DEMAND)
		return "an outgoing face cannot be on-demand";
	if (address_is_multicast(&request->remote) ||
	    (transport != TRANSPORT_ETHER && address_is_any(&request->remote)))
		return "the remote address must be that of one host";
	if (order_flag(order, FLAG_LOCAL_FIELDS, false) &&
	    !(transport == TRANSPORT_TCP && address_is_loopback(&request->remote)))
		return "Local fields can only be enabled on faces with local scope";
	if (order_flag(order, FLAG_RELIABILITY, false))
		return "Larder does not implement link reliability";
	if (transport == TRANSPORT_TCP && parameters_have(given, PARAMETER_MTU))
		return "TCP faces do not support MTU overrides";
	if (parameter_or(given, PARAMETER_MTU, FACE_MIN_MTU) < FACE_MIN_MTU)
		return "Override MTU cannot be less than " RTE_STR(FACE_MIN_MTU);
	return NULL;
}

/* The order is held first, so that no face is made for one that cannot wait. */
static void open_face(const struct order *order, const struct face_request *request)
{
	const struct node_driver *driver = &order->node->driver;
	struct held_order *held = order_hold(order);
	struct error error;
	bool is_connecting = false;

	if (!held)
		return;
	struct face_record *record =
		driver->open_link(driver->context, request, &is_connecting, &error);

	if (record && record->is_tentative && is_connecting) {
		held->awaited = record;
		return;
	}
	if (record)
		answer_creation(order, record);
	else
		respond(order, STATUS_UNREACHABLE, error.text, NULL);
	order_release(held);
}

void faces_create(struct order *order)
{
	char remote[ADDRESS_TEXT_SIZE];
	char local[ADDRESS_TEXT_SIZE];
	struct face_request request = {0};
	struct address unused;

	if (!read_text(order, PARAMETER_URI, remote) ||
	    !read_text(order, PARAMETER_LOCAL_URI, local)) {
		respond(order, STATUS_MALFORMED, "Malformed command", NULL);
		return;
	}
	request.port = port_of(local);
	if (port_of(remote) || !order->node->driver.open_link)
		respond(order, STATUS_UNACCEPTABLE, "Unsupported protocol", NULL);
	else if (!read_canonical(remote, &request.remote))
		respond(order, STATUS_MALFORMED, "Non-canonical remote URI", NULL);
	else if (local[0] && !request.port && !read_canonical(local, &unused))
		respond(order, STATUS_MALFORMED, "Non-canonical local URI", NULL);
	else if (objection(order, &request))
		respond(order, STATUS_UNACCEPTABLE, objection(order, &request), NULL);
	else
		open_face(order, &request);
}

/* An application's Unix socket cannot be dialled, and a multicast group has no end. */
static bool has_fixed_persistency(const struct face_record *record)
{
	return record->face->multi_access || strncmp(record->remote_uri, "fd://", 5) == 0;
}

/* The parameters of an update that the face cannot take. */
static struct parameters invalid_part(const struct order *order, const struct face_record *record)
{
	const struct parameters *given = &order->parameters;
	uint64_t persistency = parameter_or(given, PARAMETER_FACE_PERSISTENCY, record->persistency);
	uint64_t flags = order_flag(order, FLAG_RELIABILITY, false) ? FLAG_RELIABILITY : 0;
	struct parameters invalid = {0};

	if (order_flag(order, FLAG_LOCAL_FIELDS, false) && !record->face->local)
		flags |= FLAG_LOCAL_FIELDS;
	if (flags) {
		parameter_set(&invalid, PARAMETER_FLAGS, flags);
		parameter_set(&invalid, PARAMETER_MASK, flags);
	}
	if (persistency != record->persistency && has_fixed_persistency(record))
		parameter_set(&invalid, PARAMETER_FACE_PERSISTENCY, persistency);
	if (parameters_have(given, PARAMETER_MTU) &&
	    (!record->link_mtu || given->numbers[PARAMETER_MTU] < FACE_MIN_MTU))
		parameter_set(&invalid, PARAMETER_MTU, given->numbers[PARAMETER_MTU]);
	return invalid;
}

/* Management and the network need their faces as they are. Responds if the order is about one. */
static bool may_change(const struct order *order)
{
	const struct face_record *record = faces_get(&order->node->faces, order_face_id(order));

	if (order_face_id(order) == FACE_MANAGEMENT)
		respond(order, STATUS_FORBIDDEN, "management's own face cannot be changed", NULL);
	else if (record && record->is_networks)
		respond(order, STATUS_FORBIDDEN, "a face of the network file cannot be changed",
		        NULL);
	else
		return true;
	return false;
}

void faces_update(struct order *order)
{
	struct face_record *record = faces_get(&order->node->faces, order_face_id(order));

	if (!may_change(order))
		return;
	if (!record || record->is_tentative) {
		respond(order, STATUS_NOT_FOUND, "Specified face does not exist", NULL);
		return;
	}
	struct parameters body = invalid_part(order, record);

	if (body.present) {
		respond(order, STATUS_CONFLICT,
		        order_flag(order, FLAG_RELIABILITY, false)
		                ? "Larder does not implement link reliability"
		                : "Invalid properties specified",
		        &body);
		return;
	}
	apply(order, record);
	body = settings_of(record);
	respond(order, STATUS_OK, "OK", &body);
}

void faces_destroy(struct order *order)
{
	uint64_t id = order->parameters.numbers[PARAMETER_FACE_ID];
	struct face_record *record = faces_get(&order->node->faces, id);

	if (id == 0) {
		respond_malformed(order);
	} else if (may_change(order)) {
		if (record)
			faces_remove(&order->node->faces, record);
		respond(order, STATUS_OK, "OK", &order->parameters);
	}
}

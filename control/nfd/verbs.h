/* What the files that carry out management's verbs share. Each verb is listed in management.c. */
#pragma once

#include "control/nfd/datasets.h"
#include "control/nfd/events.h"
#include "control/nfd/management.h"
#include "control/nfd/parameters.h"
#include "dataplane/wire/build.h"

/* Of all that management sends, as in NFD. */
#define FRESHNESS_MS 1000

enum status_code {
	STATUS_OK = 200,
	STATUS_MALFORMED = 400,
	STATUS_FORBIDDEN = 403,
	STATUS_NOT_FOUND = 404,
	STATUS_UNACCEPTABLE = 406,
	STATUS_CONFLICT = 409,
	STATUS_NO_FACE = 410,
	STATUS_NAME_TOO_LONG = 414,
	STATUS_UNSUPPORTED = 501,
	STATUS_BUSY = 503,
	STATUS_UNREACHABLE = 504,
	STATUS_NO_ROOM = 507,
};

struct management {
	struct node *node;
	/* By the asker's privilege, so that other users cannot crowd an operator out. */
	struct datasets datasets[2];
	uint64_t last_version;
	struct events events;
	TAILQ_HEAD(, held_order) held; /* Oldest first. */
	size_t held_count;
};

/* A command whose parameters are those that its verb allows. All of it is borrowed. */
struct order {
	struct node *node;
	struct name name; /* The Interest's, which the response takes. */
	struct face_record *from;
	struct parameters parameters;
};

/* A copy of an order that is answered later. Its `from` is NULL, since that face may close. */
struct held_order {
	struct order order;
	TAILQ_ENTRY(held_order) place;
	const void *awaited; /* The holder's. */
	uint8_t bytes[];
};

/* Returns NULL if the order is held already, being a retransmission, or has been refused. */
struct held_order *order_hold(const struct order *order);
void order_release(struct held_order *held);

/* The face that an order is about: the sender's own, unless it names another. */
static inline uint64_t order_face_id(const struct order *order)
{
	uint64_t id = parameter_or(&order->parameters, PARAMETER_FACE_ID, 0);

	return id ? id : order->from->face->id;
}

/* Whether the order's Mask selects a flag, and its Flags then set it. */
static inline bool order_flag(const struct order *order, uint64_t flag, bool otherwise)
{
	const struct parameters *given = &order->parameters;

	return parameter_or(given, PARAMETER_MASK, 0) & flag
	               ? (given->numbers[PARAMETER_FLAGS] & flag) != 0
	               : otherwise;
}

/* It responds once. */
typedef void command_handler(struct order *order);

/* `body` may be NULL. */
void respond(const struct order *order, unsigned code, const char *text,
             const struct parameters *body);
void respond_malformed(const struct order *order);
/* Answers a request for a dataset with a status instead. */
void refuse_request(struct node *node, struct name name, unsigned code, const char *text);

/* Sends Data from management, marked so that it is not cached. Data too large is not sent. */
void management_send(struct node *node, struct data_plan plan);

/* Ends the creation of a tentative face that has come up, been claimed or is going. */
void faces_conclude(struct node *node, struct face_record *record, enum face_event event);

command_handler faces_create, faces_update, faces_destroy;
command_handler rib_register, rib_unregister, fib_add_nexthop, fib_remove_nexthop;
command_handler cs_config, cs_erase, strategy_choice_set, strategy_choice_unset;
dataset_writer cs_info, strategy_choice_list;
dataset_writer faces_list, faces_query, faces_channels, rib_list, fib_list, status_general;

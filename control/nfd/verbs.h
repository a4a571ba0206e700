/* What the files that carry out management's verbs share. Each verb is listed in management.c. */
#pragma once

#include "control/nfd/management.h"
#include "control/nfd/parameters.h"
#include "dataplane/wire/build.h"

enum status_code {
	STATUS_OK = 200,
	STATUS_MALFORMED = 400,
	STATUS_FORBIDDEN = 403,
	STATUS_NO_FACE = 410,
	STATUS_NAME_TOO_LONG = 414,
	STATUS_UNSUPPORTED = 501,
	STATUS_NO_ROOM = 507,
};

/* A command whose parameters are those that its verb allows. All of it is borrowed. */
struct order {
	struct node *node;
	struct name name; /* The Interest's, which the response takes. */
	struct face_record *from;
	struct parameters parameters;
};

/* It responds once. */
typedef void command_handler(struct order *order);

/* `body` may be NULL. */
void respond(const struct order *order, unsigned code, const char *text,
             const struct parameters *body);

/* Writes a dataset's content. `query` is the component after the verb, or NULL. */
typedef void dataset_writer(struct node *node, const struct tlv *query, struct tlv_writer *out);

/* Sends Data from management, marked so that it is not cached. Data that is too large is not sent.
 */
void management_send(struct node *node, const struct data_plan *plan);

command_handler rib_register, rib_unregister;
dataset_writer status_general;

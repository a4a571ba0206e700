/* The client's side of the control socket. It blocks. */
#pragma once

#include "control/cli/command.h"

#define CONTROL_OPTION                                                                       \
	{                                                                                    \
		"control", 0, "SOCKET",                                                      \
			"The daemon's control socket (default: $LARDER_CONTROL, or its own " \
			"default)"                                                           \
	}

/* The options of a command that talks to the daemon. */
#define CLIENT_OPTIONS(...) \
	((const struct command_option[]){__VA_ARGS__ __VA_OPT__(, ) CONTROL_OPTION, {0}})

/*
 * The request for a command: its name, its options but --control and --output, and its operands
 * under the given keys, of which there is one for each that it can take. NULL if an argument is not
 * UTF-8.
 */
#define CLIENT_REQUEST(invocation, ...) \
	client_request(invocation, (const char *const[]){__VA_ARGS__})
json_t *client_request(const struct invocation *invocation, const char *const *operand_keys);

/* Returns a socket whose reads and writes give up after a while, or -1. */
int client_connect(const char *path, struct error *error);
/* Sends a request, which it takes. Returns the connection, which the caller closes, or NULL. */
FILE *client_send(const struct invocation *invocation, json_t *request, struct error *error);
/* Reads one answer. Returns its result, which the caller owns, or NULL. */
json_t *client_receive(FILE *connection, struct error *error);
/* Both, on a connection of its own. */
json_t *client_ask(const struct invocation *invocation, json_t *request, struct error *error);
json_t *client_call(const char *path, json_t *request, struct error *error);

/* Asks, and prints the result: with `tell` for people, or as it is with --json. */
bool client_show(const struct invocation *invocation, json_t *request,
                 void (*tell)(const json_t *result), struct error *error);

/* A result's members. One that is missing gives 0 or "". */
static inline json_int_t number_at(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static inline double real_at(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static inline bool flag_at(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

static inline const char *text_at(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

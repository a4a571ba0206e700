/*
 * The control socket, over which the `larder` command talks to the daemon. A client sends one line
 * of JSON, {"command": ...}, and gets one back: {"result": ...} or {"error": "..."}.
 */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

/* A request. It lasts until it is answered, once, even if its client has gone. */
struct call {
	struct daemon *daemon;
	json_t *request;
	bool privileged;
	struct bufferevent *connection; /* NULL once the client has gone. */
	bool is_awaited;                /* A handler has it. */
	TAILQ_ENTRY(call) order;
};

/* Takes the result. */
void call_succeed(struct call *call, json_t *result);
__attribute__((format(printf, 2, 3))) void call_fail(struct call *call, const char *format, ...);

/* Hands the call to the handler of its command, in calls.c. */
void calls_dispatch(struct call *call);

/* If the default path is taken, the daemon warns and runs without one. */
bool control_socket_open(struct daemon *daemon, struct error *error);
void control_socket_close(struct daemon *daemon);
/* NULL if there is none. */
const char *control_socket_path(const struct daemon *daemon);

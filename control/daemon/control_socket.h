/*
 * The control socket, over which the `larder` command talks to the daemon. A client sends one line
 * of JSON, {"command": ...}, and gets one back: {"result": ...} or {"error": "..."}. The
 * connection then closes, unless the request had the key "more".
 */
#pragma once

#include <jansson.h>

#include "control/daemon/daemon.h"

/* A connection and its current request, which is answered once even if its client has gone. */
struct call {
	struct daemon *daemon;
	json_t *request;
	bool privileged;
	uid_t user;
	struct bufferevent *connection; /* NULL once the client has gone. */
	bool is_awaited;                /* A handler has it. */
	struct tlv_writer names[2];     /* Those that call_name has read. */
	size_t name_count;
	json_t *result; /* For call_conclude. */
	uint64_t limit; /* Of the rows in an answer that comes later. */
	uint32_t awaited_face;
	struct event *timer;
	void (*resume)(struct call *call);
	void (*on_hang_up)(void *context);
	void *context;
	TAILQ_ENTRY(call) order;
};

/* Takes the result. */
void call_succeed(struct call *call, json_t *result);
__attribute__((format(printf, 2, 3))) void call_fail(struct call *call, const char *format, ...);

/* Calls back later, unless the daemon stops first. The call is not answered meanwhile. */
void call_resume_after(struct call *call, uint64_t ns, void (*resume)(struct call *call));
/* A change_done whose context is a call: it answers with call->result. */
void call_conclude(void *context, bool is_done);

/*
 * Makes the answer a stream: a first result, then chunks, and then the true answer. A chunk is its
 * size as a uint32_t and then its bytes, and one of size 0 is the last. `on_hang_up` is called when
 * the client stops sending or goes, and it answers the call.
 */
void call_stream(struct call *call, void (*on_hang_up)(void *context), void *context);
void call_send_chunk(struct call *call, const uint8_t *bytes, size_t size);
/* The bytes that the client has yet to take. */
size_t call_backlog(const struct call *call);

/* Hands the call to the handler of its command, in calls.c. */
void calls_dispatch(struct call *call);

/* If the default path is taken, the daemon warns and runs without one. */
bool control_socket_open(struct daemon *daemon, struct error *error);
void control_socket_close(struct daemon *daemon);
/* NULL if there is none. */
const char *control_socket_path(const struct daemon *daemon);

#include "control/daemon/control_socket.h"

#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

#include <event2/buffer.h>
#include <event2/bufferevent.h>

#include "control/daemon/log.h"
#include "control/daemon/paths.h"
#include "control/daemon/sockets.h"

#define LONGEST_REQUEST (256 * KIB)
#define PATIENCE_S 30
/* For each kind of client, so that other users cannot lock an operator out. */
#define MOST_CALLS 64
/* A connection's requests in one turn of the loop, and the unsent bytes that also end its turn. */
#define REQUESTS_PER_TURN 64
#define ANSWER_BYTES_PER_TURN (64 * KIB)

struct control_socket {
	struct address address;
	int fd;
	struct acceptor *acceptor;
	TAILQ_HEAD(, call) calls;
	unsigned call_counts[2]; /* By privilege. */
};

static void on_readable(struct bufferevent *connection, void *context);

static void forget_request(struct call *call)
{
	while (call->name_count > 0)
		tlv_writer_free(&call->names[--call->name_count]);
	json_decref(call->request);
	json_decref(call->result);
	call->request = call->result = NULL;
	call->awaited_face = 0;
}

static void free_call(struct call *call)
{
	struct control_socket *control = call->daemon->control;

	TAILQ_REMOVE(&control->calls, call, order);
	control->call_counts[call->privileged]--;
	if (call->connection)
		bufferevent_free(call->connection);
	if (call->timer)
		event_free(call->timer);
	forget_request(call);
	free(call);
}

static void on_trouble(struct bufferevent *connection, short what __rte_unused, void *context)
{
	struct call *call = context;

	bufferevent_free(connection);
	call->connection = NULL;
	if (!call->is_awaited)
		free_call(call);
}

static void await_request(struct call *call)
{
	bufferevent_setcb(call->connection, on_readable, NULL, on_trouble, call);
	/* A time-out on reading would start again with each byte. */
	call_resume_after(call, PATIENCE_S * NS_PER_SECOND, free_call);
	bufferevent_enable(call->connection, EV_READ);
}

static bool has_more(const struct call *call)
{
	return json_object_get(call->request, "more") && !call->on_hang_up;
}

static void on_written(struct bufferevent *connection, void *call)
{
	if (!has_more(call)) {
		free_call(call);
		return;
	}
	await_request(call);
	on_readable(connection, call);
}

static void write_line(struct call *call, const json_t *reply)
{
	char *text = json_dumps(reply, JSON_COMPACT);

	if (text)
		bufferevent_write(call->connection, text, strlen(text));
	bufferevent_write(call->connection, "\n", 1);
	free(text);
}

static void answer(struct call *call, json_t *reply)
{
	call->is_awaited = false;
	if (call->connection) {
		if (call->on_hang_up)
			bufferevent_write(call->connection, &(uint32_t){0}, sizeof(uint32_t));
		write_line(call, reply);
		bufferevent_disable(call->connection, EV_READ);
		bufferevent_setcb(call->connection, NULL, on_written, on_trouble, call);
	} else {
		free_call(call);
	}
	json_decref(reply);
}

void call_succeed(struct call *call, json_t *result)
{
	answer(call, json_pack("{s:o?}", "result", result));
}

void call_fail(struct call *call, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);

	json_t *message = json_vsprintf(format, arguments);

	va_end(arguments);
	answer(call, json_pack("{s:o}", "error",
	                       message ? message
	                               : json_string("failed, for a reason that is not UTF-8")));
}

static void on_due(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	struct call *call = context;

	call->resume(call);
}

void call_resume_after(struct call *call, uint64_t ns, void (*resume)(struct call *call))
{
	struct timeval wait = timeval_of(ns);

	if (!call->timer)
		call->timer = evtimer_new(call->daemon->events, on_due, call);
	call->resume = resume;
	event_add(call->timer, &wait);
}

void call_conclude(void *context, bool is_done)
{
	struct call *call = context;

	if (is_done)
		call_succeed(call, json_incref(call->result));
	else
		call_fail(call, "the daemon is stopping");
}

static void on_stream_event(struct bufferevent *connection, short what, void *context)
{
	struct call *call = context;

	if (what != (BEV_EVENT_READING | BEV_EVENT_EOF)) {
		bufferevent_free(connection);
		call->connection = NULL;
	}
	call->on_hang_up(call->context);
}

static void discard_input(struct bufferevent *connection, void *context __rte_unused)
{
	evbuffer_drain(bufferevent_get_input(connection), SIZE_MAX);
}

void call_stream(struct call *call, void (*on_hang_up)(void *context), void *context)
{
	json_t *first = json_pack("{s:{}}", "result");

	call->on_hang_up = on_hang_up;
	call->context = context;
	write_line(call, first);
	json_decref(first);
	/* Its reader may be a person with a pager. */
	bufferevent_set_timeouts(call->connection, NULL, NULL);
	bufferevent_set_max_single_write(call->connection, MIB);
	bufferevent_setcb(call->connection, discard_input, NULL, on_stream_event, call);
	bufferevent_enable(call->connection, EV_READ);
}

void call_send_chunk(struct call *call, const uint8_t *bytes, size_t size)
{
	if (!call->connection || size == 0)
		return;
	bufferevent_write(call->connection, &(uint32_t){size}, sizeof(uint32_t));
	bufferevent_write(call->connection, bytes, size);
}

size_t call_backlog(const struct call *call)
{
	return call->connection ? evbuffer_get_length(bufferevent_get_output(call->connection)) : 0;
}

/* Returns false if no whole request has come. */
static bool take_request(struct call *call)
{
	struct evbuffer *input = bufferevent_get_input(call->connection);
	size_t size;
	char *line = evbuffer_readln(input, &size, EVBUFFER_EOL_CRLF);
	json_error_t trouble;

	if (!line && evbuffer_get_length(input) < LONGEST_REQUEST)
		return false;
	bufferevent_disable(call->connection, EV_READ);
	/* Earlier answers may finish going out while a handler has this request. */
	bufferevent_setcb(call->connection, NULL, NULL, on_trouble, call);
	event_del(call->timer);
	forget_request(call);
	call->is_awaited = true;
	call->request = line ? json_loadb(line, size, 0, &trouble) : NULL;
	if (!line)
		call_fail(call, "a request has at most %zu bytes", LONGEST_REQUEST);
	else if (!call->request)
		call_fail(call, "a request is one line of JSON; this one fails at column %d",
		          trouble.column);
	else
		calls_dispatch(call);
	free(line);
	return true;
}

/* Nothing more is read until the answers have been written, so a slow reader holds itself up. */
static void on_readable(struct bufferevent *connection __rte_unused, void *context)
{
	struct call *call = context;

	for (unsigned i = 0; i < REQUESTS_PER_TURN && take_request(call); i++)
		if (call->is_awaited || !has_more(call) ||
		    call_backlog(call) >= ANSWER_BYTES_PER_TURN)
			break;
}

static void turn_away(int fd, unsigned under_way)
{
	char *refusal =
		heap_format("{\"error\":\"%u commands are under way; try again\"}\n", under_way);

	send(fd, refusal, strlen(refusal), MSG_NOSIGNAL);
	close(fd);
	free(refusal);
}

static unsigned count_calls_of(const struct control_socket *control, uid_t user)
{
	const struct call *call;
	unsigned count = 0;

	TAILQ_FOREACH(call, &control->calls, order)
		count += !call->privileged && call->user == user;
	return count;
}

static void on_connection(void *context, int fd, const struct address *peer __rte_unused)
{
	struct daemon *daemon = context;
	struct control_socket *control = daemon->control;
	bool privileged = socket_peer_is_privileged(fd, daemon->config->admin_group);
	uid_t user = socket_peer_user(fd);
	const struct timeval patience = {.tv_sec = PATIENCE_S};

	if (!share_has_room(privileged ? 0 : count_calls_of(control, user),
	                    control->call_counts[privileged], MOST_CALLS)) {
		turn_away(fd, control->call_counts[privileged]);
		return;
	}
	struct call *call = heap_zeroed(sizeof(*call));

	call->daemon = daemon;
	call->privileged = privileged;
	call->user = user;
	call->connection = bufferevent_socket_new(daemon->events, fd, BEV_OPT_CLOSE_ON_FREE);
	TAILQ_INSERT_TAIL(&control->calls, call, order);
	control->call_counts[privileged]++;
	bufferevent_setwatermark(call->connection, EV_READ, 0, LONGEST_REQUEST);
	bufferevent_set_timeouts(call->connection, NULL, &patience);
	await_request(call);
}

static bool open_at(struct daemon *daemon, const char *path, struct error *error)
{
	struct control_socket *control = heap_zeroed(sizeof(*control));
	char *uri = heap_format("unix://%s", path);
	bool parsed = address_parse(uri, false, &control->address, error);

	free(uri);
	control->fd = parsed ? socket_serve(&control->address, error) : -1;
	if (control->fd < 0) {
		free(control);
		return false;
	}
	TAILQ_INIT(&control->calls);
	control->acceptor =
		acceptor_create(daemon->events, control->fd, TRANSPORT_UNIX, on_connection, daemon);
	daemon->control = control;
	return true;
}

bool control_socket_open(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;

	if (config->control)
		return open_at(daemon, config->control, error) ||
		       daemon_blame(daemon, config->control_line, "control", error);

	char *path = default_path_to_serve(DEFAULT_CONTROL_SOCKET, error);

	if (!path || !open_at(daemon, path, error))
		log_warning("running with no control socket; set `control` for one: %s",
		            error->text);
	free(path);
	return true;
}

/* The loop has stopped, so the client gets what its socket will take at once. */
static void write_last_words(struct bufferevent *connection)
{
	struct evbuffer *output = bufferevent_get_output(connection);

	evbuffer_unfreeze(output, true);
	while (evbuffer_write(output, bufferevent_getfd(connection)) > 0)
		continue;
}

void control_socket_close(struct daemon *daemon)
{
	struct control_socket *control = daemon->control;
	struct call *call;
	struct call *next;

	if (!control)
		return;
	TAILQ_FOREACH_SAFE(call, &control->calls, order, next) {
		if (call->connection)
			write_last_words(call->connection);
		free_call(call);
	}
	acceptor_destroy(control->acceptor);
	socket_unserve(control->fd, &control->address);
	free(control);
}

const char *control_socket_path(const struct daemon *daemon)
{
	return daemon->control ? daemon->control->address.local.sun_path : NULL;
}

#include "control/watch/visitors.h"

#include <stdlib.h>

#include <event2/bufferevent.h>
#include <event2/event.h>

#include "dataplane/faces/address.h"
#include "lookup/base/memory.h"

struct visitor {
	struct evhttp_connection *connection; /* NULL if the place is free. */
	struct address host;                  /* With no port. */
	uint64_t turn;                        /* When it came or last asked, in order. */
	struct event *deadline;
};

struct visitors {
	/* The stream that libevent was last given, until it has made a connection of it. */
	struct bufferevent *newcomer;
	struct event *welcome;
	uint64_t turns;
	struct visitor places[MOST_VISITORS];
};

static void on_close(struct evhttp_connection *connection __rte_unused, void *context)
{
	struct visitor *visitor = context;

	visitor->connection = NULL;
	event_del(visitor->deadline);
}

static void on_deadline(evutil_socket_t fd __rte_unused, short what __rte_unused, void *context)
{
	const struct visitor *visitor = context;

	evhttp_connection_free(visitor->connection);
}

static void renew(struct visitors *visitors, struct visitor *visitor)
{
	visitor->turn = ++visitors->turns;
	event_add(visitor->deadline, &(struct timeval){.tv_sec = VISIT_PATIENCE_S});
}

static struct visitor *find(struct visitors *visitors, const struct evhttp_connection *connection)
{
	for (size_t i = 0; i < MOST_VISITORS; i++)
		if (visitors->places[i].connection == connection)
			return &visitors->places[i];
	return NULL;
}

static struct visitor *make_room(struct visitors *visitors)
{
	struct visitor *chosen = visitors->places;
	unsigned most = 0;

	for (size_t i = 0; i < MOST_VISITORS; i++) {
		struct visitor *visitor = &visitors->places[i];
		unsigned held = 0;

		for (size_t j = 0; j < MOST_VISITORS; j++)
			held += address_equal(&visitor->host, &visitors->places[j].host);
		if (held > most || (held == most && visitor->turn < chosen->turn)) {
			chosen = visitor;
			most = held;
		}
	}
	evhttp_connection_free(chosen->connection);
	return chosen;
}

static struct address host_of(evutil_socket_t fd)
{
	struct sockaddr_storage peer = {0};
	socklen_t size = sizeof(peer);

	if (getpeername(fd, (struct sockaddr *)&peer, &size) != 0)
		return (struct address){0};
	struct address host = address_from_socket(TRANSPORT_TCP, (struct sockaddr *)&peer, size);

	/* The port lies at the same place in both families. */
	host.ip4.sin_port = 0;
	return host;
}

/* libevent tells of no new connection, but makes each the argument of its stream's callbacks. */
static void seat_newcomer(struct visitors *visitors)
{
	struct bufferevent *stream = visitors->newcomer;
	void *connection;

	if (!stream)
		return;
	visitors->newcomer = NULL;
	bufferevent_getcb(stream, NULL, NULL, NULL, &connection);
	if (connection) {
		struct visitor *visitor = find(visitors, NULL);

		visitor = visitor ? visitor : make_room(visitors);
		visitor->connection = connection;
		visitor->host = host_of(bufferevent_getfd(stream));
		evhttp_connection_set_closecb(connection, on_close, visitor);
		renew(visitors, visitor);
	}
	bufferevent_decref(stream);
}

static void on_welcome(evutil_socket_t fd __rte_unused, short what __rte_unused, void *visitors)
{
	seat_newcomer(visitors);
}

static struct bufferevent *make_stream(struct event_base *events, void *context)
{
	struct visitors *visitors = context;
	struct bufferevent *stream = bufferevent_socket_new(events, -1, 0);

	seat_newcomer(visitors);
	if (!stream)
		return NULL;
	/* libevent goes on reading from a client that does not take its answer. */
	bufferevent_setwatermark(stream, EV_READ, 0, 2 * LONGEST_HEADERS);
	bufferevent_incref(stream);
	visitors->newcomer = stream;
	/* It runs before the loop next polls, so before anything is read from the stream. */
	event_active(visitors->welcome, EV_TIMEOUT, 0);
	return stream;
}

struct visitors *visitors_create(struct event_base *events, struct evhttp *http)
{
	struct visitors *visitors = heap_zeroed(sizeof(*visitors));

	visitors->welcome = evtimer_new(events, on_welcome, visitors);
	for (size_t i = 0; i < MOST_VISITORS; i++)
		visitors->places[i].deadline =
			evtimer_new(events, on_deadline, &visitors->places[i]);
	evhttp_set_max_headers_size(http, LONGEST_HEADERS);
	evhttp_set_max_body_size(http, 0);
	evhttp_set_bevcb(http, make_stream, visitors);
	return visitors;
}

void visitors_destroy(struct visitors *visitors)
{
	if (visitors->newcomer)
		bufferevent_decref(visitors->newcomer);
	for (size_t i = 0; i < MOST_VISITORS; i++)
		event_free(visitors->places[i].deadline);
	event_free(visitors->welcome);
	free(visitors);
}

bool visitors_note_request(struct visitors *visitors, struct evhttp_request *request)
{
	struct visitor *visitor = find(visitors, evhttp_request_get_connection(request));

	if (!visitor)
		return false;
	renew(visitors, visitor);
	return address_is_loopback(&visitor->host);
}

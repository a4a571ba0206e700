#include "control/daemon/listeners.h"

#include <stdlib.h>

#include "control/daemon/links.h"
#include "control/daemon/paths.h"
#include "control/daemon/sockets.h"

#define DEFAULT_LISTENERS 3

static void on_connection(void *context, int fd, const struct address *peer)
{
	struct listener *listener = context;

	links_accept(listener->daemon, listener, fd, peer);
}

static bool open_one(struct daemon *daemon, const struct address *address, struct error *error)
{
	size_t index = daemon->listener_count;
	struct listener *listener = &daemon->listeners[index];

	*listener = (struct listener){daemon, *address, socket_serve(address, error), 0, NULL};
	if (listener->fd < 0)
		return false;
	daemon->listener_count++;
	if (address->transport != TRANSPORT_UDP) {
		listener->acceptor = acceptor_create(daemon->events, listener->fd,
		                                     address->transport, on_connection, listener);
		return true;
	}
	listener->channel = MAX_PORTS + 1 + index;

	/* From the last core down, as ports are shared out from the first up. */
	struct core *reader =
		daemon->cores.each[daemon->cores.count - 1 - index % daemon->cores.count];

	return core_watch(reader, listener->fd, WATCH_LISTENER,
	                  (uint64_t)listener->channel << 32 | (uint32_t)listener->fd) ||
	       fail(error, "cannot watch the socket: %s", strerror(errno));
}

static bool open_defaults(struct daemon *daemon, struct error *error)
{
	char *path = default_path_to_serve(DEFAULT_NFD_SOCKET, error);

	if (!path)
		return false;
	char *local = heap_format("unix://%s", path);
	const char *uris[DEFAULT_LISTENERS] = {local, DEFAULT_UDP_LISTENER, "tcp://127.0.0.1"};
	bool opened = true;

	for (size_t i = 0; opened && i < DEFAULT_LISTENERS; i++) {
		struct address address;

		opened = address_parse(uris[i], false, &address, error) &&
		         open_one(daemon, &address, error);
	}
	free(local);
	free(path);
	return opened || daemon_blame(daemon, 0, "listen", error);
}

bool listeners_open(struct daemon *daemon, struct error *error)
{
	const struct config *config = daemon->config;

	daemon->listeners =
		heap_zeroed((config->listener_count + DEFAULT_LISTENERS) * sizeof(struct listener));
	if (config->default_listeners)
		return open_defaults(daemon, error);
	for (size_t i = 0; i < config->listener_count; i++)
		if (!open_one(daemon, &config->listeners[i].address, error))
			return daemon_blame(daemon, config->listeners[i].line, "listen", error);
	return true;
}

void listeners_close(struct daemon *daemon)
{
	for (size_t i = 0; i < daemon->listener_count; i++) {
		acceptor_destroy(daemon->listeners[i].acceptor);
		socket_unserve(daemon->listeners[i].fd, &daemon->listeners[i].address);
	}
	free(daemon->listeners);
}

bool listeners_describe(void *context, size_t index, char uri[ADDRESS_TEXT_SIZE])
{
	const struct daemon *daemon = context;

	if (index >= daemon->listener_count + daemon->port_count)
		return false;
	if (index < daemon->listener_count)
		address_format(&daemon->listeners[index].address, uri);
	else
		snprintf(uri, ADDRESS_TEXT_SIZE, "dev://%s",
		         daemon->ports[index - daemon->listener_count].name);
	return true;
}

json_t *listeners_json(const struct daemon *daemon)
{
	json_t *listen = json_array();
	char text[ADDRESS_TEXT_SIZE];

	for (size_t i = 0; i < daemon->listener_count; i++)
		json_array_append_new(
			listen, json_string(address_format(&daemon->listeners[i].address, text)));
	return listen;
}

const struct listener *listener_of_channel(const struct daemon *daemon, uint16_t channel)
{
	return channel > MAX_PORTS ? &daemon->listeners[channel - MAX_PORTS - 1] : NULL;
}

const struct listener *listener_towards(const struct daemon *daemon, const struct address *remote)
{
	for (size_t i = 0; i < daemon->listener_count; i++) {
		const struct address *local = &daemon->listeners[i].address;

		if (local->transport == TRANSPORT_UDP &&
		    local->any.sa_family == remote->any.sa_family &&
		    (address_is_any(local) || socket_would_use(remote, local)))
			return &daemon->listeners[i];
	}
	return NULL;
}

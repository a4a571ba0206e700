#include "control/daemon/http.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdlib.h>
#include <strings.h>

#include <event2/listener.h>

#include "control/daemon/sockets.h"
#include "control/watch/assets.h"
#include "control/watch/metrics.h"
#include "control/watch/snapshot.h"
#include "control/watch/visitors.h"
#include "control/watch/watch.h"

#define FORBIDDEN 403
#define PLAIN_TEXT "text/plain; charset=utf-8"
/* However many ask, a snapshot is made only this often. */
#define SNAPSHOT_LIFE_NS (250 * NS_PER_MS)

struct http {
	struct evhttp *server;
	struct visitors *visitors;
	struct {
		char *text;
		uint64_t until_ns;
	} snapshots[2]; /* By whether they show users. */
};

static void reply(struct evhttp_request *request, int code, const char *type)
{
	static const char *const always[][2] = {
		{"Content-Security-Policy",
	         "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
	         "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
	         "require-trusted-types-for 'script'"},
		{"Cross-Origin-Resource-Policy", "same-origin"},
		{"X-Content-Type-Options", "nosniff"},
		{"Referrer-Policy", "no-referrer"},
		{"Cache-Control", "no-store"},
	};
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);

	for (size_t i = 0; i < RTE_DIM(always); i++)
		evhttp_add_header(headers, always[i][0], always[i][1]);
	evhttp_add_header(headers, "Content-Type", type);
	/* libevent 2.1 would send the body. */
	if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
		evbuffer_drain(evhttp_request_get_output_buffer(request), SIZE_MAX);
	evhttp_send_reply(request, code, NULL, NULL);
}

static void reply_text(struct evhttp_request *request, int code, const char *type, const char *text)
{
	evbuffer_add(evhttp_request_get_output_buffer(request), text, strlen(text));
	reply(request, code, type);
}

static void reply_metrics(struct evhttp_request *request, struct daemon *daemon)
{
	struct exposition text = {.out = evhttp_request_get_output_buffer(request)};

	metrics_expose(&text, daemon);
	reply(request, HTTP_OK, EXPOSITION_TYPE);
}

static void reply_snapshot(struct evhttp_request *request, struct daemon *daemon, bool is_local)
{
	enum audience audience = daemon->config->http_names;
	bool shows_users =
		audience == AUDIENCE_ANYONE || (audience == AUDIENCE_LOOPBACK && is_local);
	typeof(*daemon->watch->http->snapshots) *kept =
		&daemon->watch->http->snapshots[shows_users];

	if (clock_now(&daemon->cores.clock) >= kept->until_ns) {
		json_t *snapshot = snapshot_json(daemon, shows_users);

		free(kept->text);
		kept->text = json_dumps(snapshot, JSON_COMPACT | JSON_REAL_PRECISION(9));
		kept->until_ns = clock_now(&daemon->cores.clock) + SNAPSHOT_LIFE_NS;
		json_decref(snapshot);
	}
	if (kept->text)
		reply_text(request, HTTP_OK, "application/json", kept->text);
	else
		reply_text(request, HTTP_INTERNAL, PLAIN_TEXT, "The snapshot could not be made.\n");
}

/*
 * A hostile site can point its own name at this address, and a browser then lets it read the
 * answers. It cannot do that with an address, or with a name that is not its own.
 */
static bool is_own_host(const struct config *config, const char *host)
{
	struct in6_addr address;
	char inside[INET6_ADDRSTRLEN];

	if (!host)
		return false;
	if (sscanf(host, "[%45[^]]", inside) == 1)
		return inet_pton(AF_INET6, inside, &address) == 1 &&
		       strcmp(host + 1 + strlen(inside), "]") == 0;
	for (size_t i = 0; i < config->http_host_count; i++)
		if (strcasecmp(host, config->http_hosts[i]) == 0)
			return true;
	return inet_pton(AF_INET, host, &address) == 1 || strcasecmp(host, "localhost") == 0;
}

static const struct asset *asset_at(const char *path)
{
	for (const struct asset *asset = assets; asset->path; asset++)
		if (strcmp(path, asset->path) == 0)
			return asset;
	return NULL;
}

static void on_request(struct evhttp_request *request, void *context)
{
	struct daemon *daemon = context;
	bool is_local = visitors_note_request(daemon->watch->http->visitors, request);
	const char *given = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
	const char *path = given ? given : "";
	const struct asset *asset = asset_at(path);

	if (strcmp(path, "/healthz") == 0) {
		reply_text(request, HTTP_OK, PLAIN_TEXT, "ok\n");
	} else if (strcmp(path, "/metrics") == 0) {
		reply_metrics(request, daemon);
	} else if (!asset && strcmp(path, "/snapshot.json") != 0) {
		reply_text(request, HTTP_NOTFOUND, PLAIN_TEXT,
		           "There is no such page. Try /, /metrics or /healthz.\n");
	} else if (!is_own_host(daemon->config, evhttp_request_get_host(request))) {
		reply_text(request, FORBIDDEN, PLAIN_TEXT,
		           "The dashboard does not answer to this host name. Use the node's IP "
		           "address, or add the name to http_hosts in its configuration.\n");
	} else if (asset) {
		evbuffer_add_reference(evhttp_request_get_output_buffer(request), asset->bytes,
		                       asset->size, NULL, NULL);
		reply(request, HTTP_OK, asset->type);
	} else {
		reply_snapshot(request, daemon, is_local);
	}
}

static void resume(evutil_socket_t fd __rte_unused, short what __rte_unused, void *listener)
{
	evconnlistener_enable(listener);
}

static void on_accept_error(struct evconnlistener *listener, void *http __rte_unused)
{
	const struct timeval *pause = accept_pause(errno);

	if (pause && event_base_once(evconnlistener_get_base(listener), -1, EV_TIMEOUT, resume,
	                             listener, pause) == 0)
		evconnlistener_disable(listener);
}

bool http_open(struct daemon *daemon, struct error *error)
{
	const struct config_listener *wanted = daemon->config->http;

	if (!wanted)
		return true;
	int fd = socket_serve(&wanted->address, error);

	if (fd < 0)
		return daemon_blame(daemon, wanted->line, "http", error);
	struct http *http = daemon->watch->http = heap_zeroed(sizeof(*http));

	http->server = evhttp_new(daemon->events);
	http->visitors = visitors_create(daemon->events, http->server);
	evhttp_set_allowed_methods(http->server, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD);
	evhttp_set_gencb(http->server, on_request, daemon);

	struct evhttp_bound_socket *bound = evhttp_accept_socket_with_handle(http->server, fd);

	if (!bound)
		return fail(error, "cannot serve HTTP");
	evconnlistener_set_error_cb(evhttp_bound_socket_get_listener(bound), on_accept_error);
	return true;
}

void http_close(struct daemon *daemon)
{
	struct http *http = daemon->watch ? daemon->watch->http : NULL;

	if (!http)
		return;
	evhttp_free(http->server);
	visitors_destroy(http->visitors);
	for (size_t i = 0; i < RTE_DIM(http->snapshots); i++)
		free(http->snapshots[i].text);
	free(http);
}

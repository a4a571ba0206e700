#include "control/daemon/http.h"

#include <errno.h>
#include <inttypes.h>

#include <event2/buffer.h>
#include <event2/http.h>
#include <event2/listener.h>

#include "control/daemon/sockets.h"

#define LONGEST_HEADERS (8 * KIB)
#define PATIENCE_S 10

static void describe(struct evbuffer *out, const char *name, const char *suffix, const char *help)
{
	evbuffer_add_printf(out, "# HELP larder_%s%s %s.\n# TYPE larder_%s%s %s\n", name, suffix,
	                    help, name, suffix, *suffix ? "counter" : "gauge");
}

static void write_metric(struct evbuffer *out, const char *name, const char *suffix,
                         const char *help, uint64_t value)
{
	describe(out, name, suffix, help);
	evbuffer_add_printf(out, "larder_%s%s %" PRIu64 "\n", name, suffix, value);
}

static void write_metrics(const struct node *node, struct evbuffer *out)
{
	struct forwarder_totals totals;

	forwarder_totals(&node->forwarder, &totals);
	for (enum counter counter = 0; counter < FIRST_DROP; counter++)
		write_metric(out, counter_texts[counter].name, "_total",
		             counter_texts[counter].meaning, totals.counts[counter]);
	describe(out, "drops", "_total", "Packets dropped, by reason");
	for (enum counter counter = FIRST_DROP; counter < COUNTERS; counter++)
		evbuffer_add_printf(out, "larder_drops_total{reason=\"%s\"} %" PRIu64 "\n",
		                    counter_texts[counter].name, totals.counts[counter]);
	write_metric(out, "cache_evictions", "_total", "Data evicted", totals.cache_evictions);
	write_metric(out, "cache_entries", "", "Data in the cache", totals.cache_entries);
	write_metric(out, "cache_bytes", "", "Bytes of Data in the cache", totals.cache_bytes);
	write_metric(out, "pit_entries", "", "Pending Interests", totals.pit_entries);
	write_metric(out, "faces", "", "Faces", node->faces.count);
	write_metric(out, "routes", "", "Routes", node->rib.route_count - 1);
}

static void on_metrics(struct evhttp_request *request, void *daemon)
{
	write_metrics(daemon_node(daemon), evhttp_request_get_output_buffer(request));
	evhttp_add_header(evhttp_request_get_output_headers(request), "Content-Type",
	                  "text/plain; version=0.0.4; charset=utf-8");
	evhttp_send_reply(request, HTTP_OK, "OK", NULL);
}

static void on_health(struct evhttp_request *request, void *daemon __rte_unused)
{
	evbuffer_add_printf(evhttp_request_get_output_buffer(request), "ok\n");
	evhttp_send_reply(request, HTTP_OK, "OK", NULL);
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
	daemon->http = evhttp_new(daemon->events);
	evhttp_set_allowed_methods(daemon->http, EVHTTP_REQ_GET | EVHTTP_REQ_HEAD);
	evhttp_set_default_content_type(daemon->http, "text/plain; charset=utf-8");
	evhttp_set_max_headers_size(daemon->http, LONGEST_HEADERS);
	evhttp_set_max_body_size(daemon->http, 0);
	evhttp_set_timeout(daemon->http, PATIENCE_S);
	evhttp_set_cb(daemon->http, "/metrics", on_metrics, daemon);
	evhttp_set_cb(daemon->http, "/healthz", on_health, daemon);

	struct evhttp_bound_socket *bound = evhttp_accept_socket_with_handle(daemon->http, fd);

	if (!bound)
		return fail(error, "cannot serve HTTP");
	evconnlistener_set_error_cb(evhttp_bound_socket_get_listener(bound), on_accept_error);
	return true;
}

void http_close(struct daemon *daemon)
{
	if (daemon->http)
		evhttp_free(daemon->http);
}

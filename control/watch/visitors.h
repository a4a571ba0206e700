/*
 * Bounds an HTTP server's connections, which libevent 2.1 cannot. A newcomer is never refused: it
 * takes the place of the oldest connection of whichever host has most. So clients that hold
 * connections open displace each other, and not a scraper. Control thread only.
 */
#pragma once

#include <stdbool.h>

#include <event2/http.h>

#define MOST_VISITORS 64
/* A connection has this long for each request and its answer, however steadily it trickles. */
#define VISIT_PATIENCE_S 10
#define LONGEST_HEADERS 8192

struct visitors *visitors_create(struct event_base *events, struct evhttp *http);
/* After evhttp_free. */
void visitors_destroy(struct visitors *visitors);

/* A whole request has come. It returns whether the client is on this machine's loopback. */
bool visitors_note_request(struct visitors *visitors, struct evhttp_request *request);

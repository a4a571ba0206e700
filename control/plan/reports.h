/*
 * Demand on its way to the planner: from a router to its leader, and from there merged. A report
 * waits until it is worth its header, and lists only the hottest runs. Control thread only.
 */
#pragma once

#include "control/peers/message.h"
#include "control/plan/problem.h"

struct peers;

/* What has been counted and not yet passed on. */
struct report {
	struct wants wants;
	struct router_facts *facts; /* One for each router.  */
	double requests;
	double squares;   /* Of the weights of a router's own samples. */
	unsigned periods; /* Since it was last sent. */
};

void report_init(struct report *report, size_t routers);
void report_free(struct report *report);

void report_add(struct report *report, const struct want *want);
/* Sends it if it has that many requests, or has waited long. It is called once a period. */
void report_send(struct peers *peers, struct report *report, enum topic topic, unsigned to,
                 double worth);

/* These two read a message, the routers first. Each returns false when it has no more. */
struct report_reader {
	struct message *message;
	unsigned routers_left;
	unsigned node_count;
};

struct report_reader report_open(struct message *message, unsigned node_count);
bool report_next_router(struct report_reader *reader, unsigned *router, struct router_facts *facts);
bool report_next_want(struct report_reader *reader, struct want *want);

/* A world's consumers, which ask as the workload says, wait, ask again, and check what comes. */
#pragma once

#include <bsd/sys/queue.h>

#include "bench/lab/engine/agenda.h"
#include "bench/lab/engine/content.h"

#define CONSUMER_BUCKETS 4096

struct world;

TAILQ_HEAD(request_queue, pending_request);

struct consumers {
	struct workload *workload;
	struct lab_request next;
	bool has_next;
	/* Each in order of deadline: for an answer, and after a Nack for the time to ask again. */
	struct request_queue waiting, refused, spare;
	LIST_HEAD(, pending_request) by_name[CONSUMER_BUCKETS];
	uint64_t latency_ns, hops; /* Sums over the measured requests that were answered. */
};

void consumers_init(struct world *world);
void consumers_free(struct consumers *consumers);

/* NEVER_NS once every request has been made and has ended. */
uint64_t consumers_next_ns(const struct consumers *consumers);
/* Does the one thing that is due. */
void consumers_act(struct world *world);
void consumers_receive(struct world *world, unsigned router, const struct delivered *packet,
                       struct provenance provenance);

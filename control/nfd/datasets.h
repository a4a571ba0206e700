/*
 * Status datasets, cut into segments. Each request makes a new version, which is kept for a while
 * so that its later segments can be fetched whatever the cache admits.
 *
 * Anyone may ask, and a dataset can be large. So what is kept is bounded, and making them is paced:
 * a request that comes too soon waits its turn.
 */
#pragma once

#include "control/node/node.h"

/*
 * Writes a dataset's content. `query` is the component after the verb, or NULL. Returns false,
 * having written nothing, if that is malformed.
 */
typedef bool dataset_writer(struct node *node, const struct tlv *query, struct tlv_writer *out);

struct dataset_request {
	struct name name;
	size_t query_at; /* Where what follows the verb begins, in the name. */
	dataset_writer *writer;
};

struct datasets {
	TAILQ_HEAD(, dataset) waiting; /* Oldest first. */
	TAILQ_HEAD(, dataset) kept;    /* The one read longest ago first. */
	size_t waiting_count, kept_count, kept_bytes;
	uint64_t paid_ns; /* When the work done so far has been waited out. */
};

void datasets_init(struct datasets *datasets);
void datasets_free(struct datasets *datasets);

/* Makes a version and sends its first segment, now or in a later tick. */
void datasets_request(struct datasets *datasets, struct node *node,
                      const struct dataset_request *request);
/* Sends the segment that `name` asks for, if it is kept. */
void datasets_serve(struct datasets *datasets, struct node *node, struct name name);

/* Makes those that are due, forgets those not read of late, and returns when to call again. */
uint64_t datasets_tick(struct datasets *datasets, struct node *node);

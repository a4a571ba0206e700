/*
 * Status datasets, cut into segments. Each request makes a new version, which is kept for a while
 * so that its later segments can be fetched whatever the cache admits.
 */
#pragma once

#include "control/node/node.h"

#define DATASETS_KEPT 32

struct dataset {
	struct tlv_writer name; /* With its version. Empty for a free place. */
	struct tlv_writer content;
	uint64_t expiry_ns;
};

/* It starts zeroed. */
struct datasets {
	struct dataset kept[DATASETS_KEPT];
	uint64_t last_version;
};

void datasets_free(struct datasets *datasets);

/* Takes the content, and sends its first segment. */
void datasets_publish(struct datasets *datasets, struct node *node, struct name prefix,
                      struct tlv_writer *content);
/* Sends the segment that `name` asks for, if it is kept. */
void datasets_serve(struct datasets *datasets, struct node *node, struct name name);

/* Forgets those that nobody has read of late, and returns when to call again. */
uint64_t datasets_tick(struct datasets *datasets, uint64_t now_ns);

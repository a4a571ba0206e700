/* The last stage of the pipeline: from a packet and its header fields to frames in an outlet. */
#pragma once

#include "dataplane/worker.h"

struct outgoing {
	struct face *face;
	enum counter kind; /* COUNT_OUT_INTERESTS, COUNT_OUT_DATA or COUNT_OUT_NACKS. */
	const uint8_t *wire;
	size_t size;
	struct lp_fields fields; /* incoming_face is sent only to a face that asked for it. */
};

/* Sends the packet from where it lies, in `frame`, which this takes. */
void egress_forward(struct worker *worker, struct outgoing *packet, struct rte_mbuf *frame);
void egress_copy(struct worker *worker, struct outgoing *packet);
/* Sends stored Data in `spare`, the frame that asked for it, which this takes. */
void egress_stored(struct worker *worker, struct outgoing *packet, struct stored *stored,
                   struct rte_mbuf *spare);

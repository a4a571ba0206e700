/*
 * Who is alive. Each node sends heartbeats to its neighbours, and states which of them it has
 * stopped hearing. Statements spread with the heartbeats. A link is up unless either end denies it,
 * so a node forwards from the moment that it starts. Control thread only.
 */
#pragma once

#include "control/peers/seal.h"
#include "dataplane/face.h"

struct peers;

/* What a node says of itself. A later incarnation replaces it, or a later version of the same. */
struct statement {
	uint64_t incarnation; /* 0 if none has come. */
	uint32_t version;
	uint32_t charter; /* A digest of its scheme, its settings, and the communities that they
	                     give. */
	uint32_t verdict; /* A digest of the members that it sees in its community. */
	uint8_t denied[MAX_NEIGHBOURS / 8]; /* A bit for each of its neighbours, in order. */
	bool is_news;
};

struct neighbour_state {
	uint64_t heard_ns; /* Or when this node started. */
	/* The earliest times at which it is again answered as a stranger, and told everything. */
	uint64_t greet_from_ns, retell_from_ns;
	uint64_t incarnation;        /* When it was last heard. */
	enum seal_verdict complaint; /* What was wrong with its last heartbeat. */
};

struct liveness {
	struct statement *statements; /* One for each node. */
	struct neighbour_state *neighbours;
	uint64_t summary; /* Of all the statements. */
	uint64_t interval_ns, silence_ns;
	uint64_t next_beat_ns;
	bool is_steady;
};

void liveness_init(struct peers *peers, uint32_t charter, bool is_steady);
void liveness_free(struct liveness *liveness);

void liveness_on_heartbeat(struct peers *peers, struct message *message);
/* A heartbeat that was not accepted. `face` is where it arrived. */
void liveness_on_refused(struct peers *peers, const struct face *face, enum seal_verdict verdict,
                         const struct postmark *postmark);
void liveness_set_verdict(struct peers *peers, uint32_t verdict);

/* Sets a flag for each link of the network. */
void liveness_links(const struct peers *peers, bool *is_up);
/* Whether this node has given up on one of its neighbours, by its place among them. */
bool liveness_denies(const struct peers *peers, unsigned neighbour);
/* Whether the node has said that it runs the same scheme as this one. */
bool liveness_is_alike(const struct peers *peers, unsigned node);

/* Sends each neighbour a heartbeat now. Of the node, it uses only the peers and the driver. */
void liveness_beat(struct peers *peers);
/* The node has not listened since that time, which so counts as no neighbour's silence. */
void liveness_excuse(struct peers *peers, uint64_t since_ns);

/* Returns when to call again. */
uint64_t liveness_tick(struct peers *peers);

/* The faces most worth a look: those that are down, then the busiest. Control thread only. */
#pragma once

#include "control/node/node.h"

#define BUSIEST_FACES 32

struct face_rates {
	uint32_t id;
	bool is_up;
	double per_s[FACE_COUNTERS];
};

/* It starts zeroed. */
struct busiest {
	struct face_reading *readings; /* By a face's slot. NULL before the first. */
	uint64_t read_ns;
	bool has_rates;
	size_t count;
	struct face_rates faces[BUSIEST_FACES];
};

/* Reads every face. From the second call on, it has their rates since the call before. */
void busiest_update(struct busiest *busiest, const struct node *node, uint64_t now_ns);
/* Leaves it zeroed. */
void busiest_forget(struct busiest *busiest);

/* The name that a person gave the face, or that of the peer that it leads to, or NULL. */
const char *face_title(const struct node *node, const struct face_record *record);

/* The choice of forwarding strategy by prefix, and the producer regions. Control thread only. */
#pragma once

#include "dataplane/forwarder.h"
#include "lookup/base/error.h"

/* By enum strategy: "best-route", "multicast". */
extern const char *const strategy_names[2];

/* The prefix is valid, with TLV_SLACK after it. On failure nothing has changed. */
bool strategies_set(struct forwarder *forwarder, struct name prefix, enum strategy strategy,
                    struct error *error);
/* The root always has a strategy: unsetting it leaves best-route. */
void strategies_unset(struct forwarder *forwarder, struct name prefix);

struct strategy_choice {
	struct name prefix; /* It lasts until the next node_tick. */
	enum strategy strategy;
};

/* Every choice in canonical order, the root's first. The caller frees the array. */
struct strategy_choice *strategies_list(const struct forwarder *forwarder, size_t *count);

/* Replaces the regions with copies of these. */
void regions_set(struct forwarder *forwarder, const struct name *names, size_t count);

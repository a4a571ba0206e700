/* Plays the cases of `larder-bench traffic`, and gives each one's row. Main thread only. */
#pragma once

#include "bench/traffic/ends.h"
#include "bench/traffic/orders.h"

struct rounds {
	const struct orders *orders;
	const struct ends *ends;
	struct players players;
	uint64_t answered, wrong; /* Over every spell so far. */
};

/* It borrows all three. */
void rounds_init(struct rounds *rounds, const struct orders *orders, const struct ends *ends,
                 const struct catalog *catalog);
void rounds_free(struct rounds *rounds);

/* Each returns a row, which the caller owns, or NULL. docs/traffic.md lists its keys. */
json_t *rounds_play(struct rounds *rounds, enum bench_case which, struct error *error);
/* A producer alone, until its duration is over or a signal comes. */
json_t *rounds_serve(struct rounds *rounds, struct error *error);

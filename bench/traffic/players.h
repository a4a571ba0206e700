/*
 * Consumers and a producer, as Ethernet stations on one link, and the check of all that they
 * receive. They do no I/O and read no clock; time is in any unit. They belong to one thread, and
 * borrow their catalogue.
 *
 * A forwarder answers a face once for each name, so a name that is still awaited is asked for by
 * another consumer. Each Interest then has exactly one answer. The producer replies to whoever sent
 * the Interest, so the exchanges are the same if the far end only returns the frames.
 *
 * Players that are *bare* are one consumer and a producer, whose frames have no link header. That
 * consumer does not ask again for a name that it awaits.
 */
#pragma once

#include <rte_ether.h>

#include "bench/traffic/catalog.h"
#include "bench/traffic/histogram.h"

/* Stations 0 to CONSUMERS - 1 are the consumers. */
#define CONSUMERS 64
#define PRODUCER CONSUMERS
#define MAX_WINDOW 1024

struct wait {
	uint64_t number;
	uint64_t since : 56;
	uint64_t holder : 8; /* The consumer plus 1, or 0 if this is free. */
};

struct outcome {
	uint64_t asked, answered;
	uint64_t produced;
	uint64_t lost;  /* Nacked, or not answered in time. */
	uint64_t wrong; /* Altered, repeated, never asked for, or sent to another consumer. */
	/* Only bare players count these. */
	uint64_t merged; /* Requests that were not sent, as their name was awaited. */
	uint64_t nacked; /* The part of `lost` that was Nacked. */
	uint64_t
		late; /* Intact, but no longer awaited. It is not `wrong`, as queues may be long. */
	uint64_t bytes_received;
	struct histogram latency;
};

struct players {
	const struct catalog *catalog;
	struct rte_ether_addr forwarder;
	/* A consumer waits for a name at the name's home plus its own number. */
	struct wait *waits;
	uint32_t homes;
	uint32_t awaited;
	uint32_t nonce;
	bool is_bare;
	struct outcome outcome;
};

static inline struct rte_ether_addr station_address(unsigned station)
{
	return (struct rte_ether_addr){{2, 0, 0, 0, 1, (uint8_t)station}};
}

/* `window` is about how many Interests will be awaited at once. */
void players_init(struct players *players, const struct catalog *catalog, unsigned window,
                  const struct rte_ether_addr *forwarder);
void players_init_bare(struct players *players, const struct catalog *catalog, unsigned window);
void players_free(struct players *players);

/*
 * Writes a frame with an Interest, and returns its size; or 0 if no consumer is free to ask, or if
 * the request is merged.
 */
size_t players_ask(struct players *players, uint64_t number, uint8_t *frame, uint64_t now);

/*
 * Takes in a frame. If the producer answers it, returns the size of the frame written to `reply`;
 * or else 0. For bare players, `reply` is NULL where no producer is.
 */
size_t players_receive(struct players *players, const uint8_t *frame, size_t size, uint8_t *reply,
                       uint64_t now);

/* Counts as lost the Interests sent before that time. */
void players_give_up(struct players *players, uint64_t before);

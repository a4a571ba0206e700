/*
 * Sends Interests for new names as fast as a bed's daemon takes them, to a producer that never
 * answers. It works whenever the generator polls its `cable`, which stands for the bed's
 * producer's, so it needs no CPU of its own. Main thread only.
 */
#pragma once

#include "bench/flood/bed.h"

#define FLOODER_MAX_FACES 64

struct flooder {
	struct cable cable;
	struct cable *producer;
	struct catalog *catalog;
	struct uplink *sink;
	struct flood_face {
		struct uplink *uplink;
		struct cable *cable;
	} faces[FLOODER_MAX_FACES];
	unsigned face_count, turn;
	uint64_t sent;
	uint8_t discarded[256 * KIB];
};

/* It starts zeroed. Whatever this returns, the caller calls flooder_close. */
bool flooder_open(struct flooder *flooder, const struct bed *bed, unsigned faces,
                  struct error *error);
void flooder_close(struct flooder *flooder);

/* A second chance for evicted Data, at a router that its name's hash picks, if that one has room.
 */
#pragma once

#include "cache/scheme.h"

/* From 0 to count - 1. */
static inline unsigned relocation_pick(uint64_t hash, unsigned count)
{
	return scale32((uint32_t)hash, count);
}

static inline bool relocation_on_offer(struct station *station, const struct visit *visit)
{
	return station_has_room(station, visit);
}

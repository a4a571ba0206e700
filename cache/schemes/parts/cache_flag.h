/* CacheFlag: Data tells the next router whether the one before has a copy. */
#pragma once

#include "cache/scheme.h"

static inline void cache_flag_raise(struct station *station)
{
	note_put_number(&station->act.notes, NOTE_CACHE_FLAG, 1);
}

static inline bool cache_flag_is_up(const struct visit *visit)
{
	return note_number(visit->notes, NOTE_CACHE_FLAG, 0) != 0;
}

static inline void cache_flag_on_hit(struct station *station,
                                     const struct visit *visit __rte_unused)
{
	cache_flag_raise(station);
}

/* Whether this is the first router below the cache or the origin that served the Data. */
static inline bool is_below_server(struct station *station __rte_unused, const struct visit *visit)
{
	return visit->from == NO_NODE || cache_flag_is_up(visit);
}

/* What a node's memory follows. Each is for the whole node, and is shared out among its workers. */
#pragma once

#include "lookup/base/units.h"

#define MAX_WORKERS 64

struct sizes {
	size_t workers;
	size_t cache_entries, cache_bytes;
	size_t pit_entries;
	size_t faces;
	size_t routes;
};

/* Recorded requests, read from a CSV file. A trace owns all that it points to. */
#pragma once

#include "bench/lab/workload.h"

#define TRACE_MAX_SIZE GIB

/* A request for a whole item. Items and places are numbered as they first appear in the file. */
struct trace_row {
	uint64_t at_ns; /* From the earliest row. */
	uint32_t item, place;
	uint32_t line;
};

struct trace_router {
	char *name;
	unsigned line; /* Of its first mention. */
};

struct trace {
	char *path;
	struct trace_row *rows; /* At least one, in order of time. */
	size_t row_count;
	uint64_t segment_count; /* Of all the rows. */
	bool has_times;
	uint32_t item_count;
	uint64_t *sizes;              /* Of each whole item. NULL if the file has none. */
	uint32_t place_count;         /* Routers or clients. 0 if the file has neither. */
	struct trace_router *routers; /* For each place, or NULL if places are clients. */
	uint64_t digest;
};

/* An error reads "FILE:LINE: cause". */
struct trace *trace_load(const char *path, struct error *error);
void trace_free(struct trace *trace);

/* Whether every router that the trace names is in the network, and has consumers. */
bool trace_check_routers(const struct trace *trace, const struct network *network,
                         const char *map_name, struct error *error);

/* An item that is too large for one Data is cut into equal segments. */
static inline uint32_t trace_segments(const struct trace *trace, uint32_t item)
{
	return trace->sizes ? (trace->sizes[item] - 1) / WORKLOAD_MAX_CONTENT + 1 : 1;
}

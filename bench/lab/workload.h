/* The requests of one run of the lab, in order of time. The same plan and seed give the same. */
#pragma once

#include "control/network/network.h"

#define WORKLOAD_MAX_CONTENT 8000

/* For one Data packet: a segment of an item. */
struct lab_request {
	uint64_t at_ns; /* From the start of the run. It never falls. */
	uint32_t item, segment;
	uint16_t router;  /* One that has consumers. */
	bool is_measured; /* False while warming up. Once true, it stays so. */
};

struct workload_plan;
struct workload;

/* It borrows both. */
struct workload *workload_start(const struct workload_plan *plan, const struct network *network,
                                uint64_t seed);
void workload_stop(struct workload *workload);

/* Returns false after the last. */
bool workload_next(struct workload *workload, struct lab_request *request);

/* Which of the network's origins has the item. */
size_t workload_origin(const struct workload *workload, uint32_t item);
/* The bytes of content in each of the item's segments, from 1 to WORKLOAD_MAX_CONTENT. */
size_t workload_content_size(const struct workload *workload, uint32_t item);

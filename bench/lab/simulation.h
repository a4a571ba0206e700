/*
 * One run of the lab: real nodes in this process, on a virtual clock. The first call starts DPDK,
 * so a process that forks does so before it. One thread only.
 */
#pragma once

#include "bench/lab/maps/topology.h"
#include "bench/lab/workload.h"
#include "cache/scheme.h"

enum failure_kind {
	FAIL_ROUTER, /* It stops, and starts again with nothing remembered. */
	FAIL_LINK,
	FAIL_LEADER, /* As FAIL_ROUTER, for whichever router then leads routers[0]. */
};

struct failure {
	enum failure_kind kind;
	uint16_t routers[2];        /* For a link, its ends. */
	uint64_t from_ns, until_ns; /* From the start of the run. NEVER_NS if it is not mended. */
};

struct scenario {
	const struct topology *topology;
	const struct workload_plan *workload;
	struct scheme_choice scheme;
	size_t entries, bytes; /* Of each router's cache. With 0 bytes, only entries bound it. */
	size_t workers;
	uint64_t seed;
	double loss; /* The chance that a link between routers loses a frame. */
	const struct failure *failures;
	size_t failure_count;
	bool heartbeats;      /* Without them, routers take every link to be up. */
	unsigned lifetime_ms; /* Of an Interest. */
	unsigned retries;     /* How often a consumer asks again, after a Nack or a time-out. */
};

/* Of the measured requests, and of the time from the first of them on. */
struct outcome {
	uint64_t requests, unanswered, retransmissions;
	uint64_t hits; /* Answered first by a cache. */
	/* Means over those answered: from the first Interest, and the links that the Data crossed.
	 */
	double latency_ms, hops;
	uint64_t origin_requests; /* Interests that reached an origin. */
	uint64_t diversity;       /* Distinct Data in all caches, at the end. */
	/* Frames on links between routers. Signalling is all that plain NDN would not have sent. */
	uint64_t messages, bytes, signalling_messages, signalling_bytes;
	uint64_t trace; /* A digest of every frame, with its link and its time. */
};

/* Fails if memory is short, or if a consumer is given the wrong bytes. */
bool simulate(const struct scenario *scenario, struct outcome *outcome, struct error *error);

/*
 * How fast a consumer asks: a CUBIC window (RFC 9438) and a retransmission timeout (RFC 6298). It
 * is given the time, and belongs to one thread.
 */
#pragma once

#include "lookup/base/units.h"

#define PACE_MAX_WINDOW 1024
#define PACE_MAX_TIMEOUT_NS (2 * NS_PER_SECOND)

struct pace {
	double window, threshold;
	double peak; /* The window before the last cut. */
	uint64_t cut_ns;
	double rtt_ns, variation_ns; /* Smoothed, and 0 before the first sample. */
	/* A fading maximum. Caches answer much sooner than producers, and a mean hides the latter.
	 */
	double slowest_ns;
	uint64_t sampled_ns;
};

struct pace pace_start(uint64_t now_ns);

/* Only for an Interest that was sent once. */
void pace_on_sample(struct pace *pace, uint64_t sent_ns, uint64_t now_ns);
void pace_on_data(struct pace *pace, uint64_t now_ns);
/* A loss, a mark or a Nack. Those of Interests sent before the last cut are the same event. */
void pace_on_congestion(struct pace *pace, uint64_t sent_ns, uint64_t now_ns);

/* The wait for a first try, which is shorter if a later Interest has been answered. */
uint64_t pace_timeout_ns(const struct pace *pace, bool overtaken);

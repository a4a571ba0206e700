#include "control/tools/pace.h"

#include <math.h>

#define MIN_WINDOW 2
#define CUBIC_C 0.4
#define CUBIC_BETA 0.7
#define FIRST_TIMEOUT_NS NS_PER_SECOND
#define MIN_TIMEOUT_NS (200 * NS_PER_MS)
/* Forwarders suppress a retransmission that comes within 10 ms. */
#define MIN_OVERTAKEN_TIMEOUT_NS (20 * NS_PER_MS)
#define SLOWEST_MARGIN 1.5
/* The slowest sample halves in this time, or in four times itself if that is longer. */
#define SLOWEST_HALF_LIFE_NS (500 * NS_PER_MS)

struct pace pace_start(uint64_t now_ns)
{
	/* The shorter timeout is earned, by a spell with no slow answer. */
	return (struct pace){.window = MIN_WINDOW,
	                     .threshold = PACE_MAX_WINDOW,
	                     .slowest_ns = (double)MIN_TIMEOUT_NS / SLOWEST_MARGIN,
	                     .sampled_ns = now_ns};
}

void pace_on_sample(struct pace *pace, uint64_t sent_ns, uint64_t now_ns)
{
	double sample = (double)(now_ns - sent_ns);
	double fade = exp2(-(double)(now_ns - pace->sampled_ns) /
	                   fmax(SLOWEST_HALF_LIFE_NS, 4 * pace->slowest_ns));

	if (pace->rtt_ns == 0) {
		pace->rtt_ns = sample;
		pace->variation_ns = sample / 2;
	} else {
		pace->variation_ns += (fabs(pace->rtt_ns - sample) - pace->variation_ns) / 4;
		pace->rtt_ns += (sample - pace->rtt_ns) / 8;
	}
	pace->slowest_ns = fmax(fmin(sample, PACE_MAX_TIMEOUT_NS), pace->slowest_ns * fade);
	pace->sampled_ns = now_ns;
}

void pace_on_data(struct pace *pace, uint64_t now_ns)
{
	double growth = 1;

	if (pace->window >= pace->threshold) {
		double since_s = (double)(now_ns - pace->cut_ns) / NS_PER_SECOND;
		double offset_s = since_s - cbrt(pace->peak * (1 - CUBIC_BETA) / CUBIC_C);
		double target = pace->peak + CUBIC_C * offset_s * offset_s * offset_s;

		/* In a round trip: at least one more, as in Reno, and at most half as many again.
		 */
		growth = fmax(1, fmin(target - pace->window, pace->window / 2)) / pace->window;
	}
	pace->window = fmin(pace->window + growth, PACE_MAX_WINDOW);
}

void pace_on_congestion(struct pace *pace, uint64_t sent_ns, uint64_t now_ns)
{
	if (sent_ns < pace->cut_ns)
		return;
	pace->cut_ns = now_ns;
	pace->peak = pace->window;
	pace->window = pace->threshold = fmax(pace->window * CUBIC_BETA, MIN_WINDOW);
}

uint64_t pace_timeout_ns(const struct pace *pace, bool overtaken)
{
	if (pace->rtt_ns == 0)
		return FIRST_TIMEOUT_NS;
	double estimate =
		fmax(pace->rtt_ns + 4 * pace->variation_ns, SLOWEST_MARGIN * pace->slowest_ns);

	return (uint64_t)fmin(fmax(estimate, overtaken ? MIN_OVERTAKEN_TIMEOUT_NS : MIN_TIMEOUT_NS),
	                      PACE_MAX_TIMEOUT_NS);
}

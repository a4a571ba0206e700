#include "cache/red.h"

/* P2 of equation 6.9: the share of the top score that a name needs between the thresholds. */
static float cutoff(const struct red *red)
{
	float p1 = red->ceiling * (red->occupancy - red->low) / (red->high - red->low);
	float rest = 1 - (float)red->refusals * p1;

	return p1 < rest ? p1 / rest : 1;
}

static bool admits(const struct red *red, const struct scores *seen, float score)
{
	if (red->occupancy < red->low)
		return true;
	if (red->occupancy >= red->high)
		return score >= seen->mean;
	return score >= cutoff(red) * seen->top;
}

bool red_on_arrival(struct red *red, float occupancy, const struct scores *seen, float score)
{
	red->occupancy = (1 - red->weight) * red->occupancy + red->weight * occupancy;

	bool admitted = admits(red, seen, score);

	red->refusals = admitted ? 0 : red->refusals + (red->refusals < UINT32_MAX);
	return admitted;
}

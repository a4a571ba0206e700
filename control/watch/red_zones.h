/* Where a store stands on the curve by which PePC and CPePC admit Data. Control thread only. */
#pragma once

#include "control/node/node.h"

struct red_zones {
	double occupancy; /* Of the whole node. Each worker goes by an average of its own part. */
	double low, high, ceiling;
	bool is_led; /* Its leader decides, and has the scores. */
	double threshold,
		top_score; /* Of the scores by which Data is admitted. NAN if it is led. */
};

/* Returns false under a scheme that has no such curve. */
bool red_zones_read(const struct node *node, const struct forwarder_totals *totals,
                    struct red_zones *zones);
/* "open", "rising" or "strict". */
const char *red_zones_name(const struct red_zones *zones);

#include "control/watch/red_zones.h"

#include <math.h>

static bool find_setting(const struct scheme_choice *choice, const char *name, double *value)
{
	for (size_t i = 0; i < choice->scheme->setting_count; i++) {
		if (strcmp(choice->scheme->settings[i].name, name) == 0) {
			*value = choice->settings[i];
			return true;
		}
	}
	return false;
}

static double share(uint64_t used, uint64_t room)
{
	return used < room ? (double)used / (double)room : 1;
}

bool red_zones_read(const struct node *node, const struct forwarder_totals *totals,
                    struct red_zones *zones)
{
	const struct forwarder *forwarder = &node->forwarder;
	bool is_pooled = forwarder->terms.census.kind != CENSUS_NONE && node->peers &&
	                 forwarder->view->is_agreed;
	const struct scores *scores = is_pooled ? forwarder->shared.scores : forwarder->scores;

	if (!find_setting(&forwarder->scheme, "rho1", &zones->low) ||
	    !find_setting(&forwarder->scheme, "rho2", &zones->high) ||
	    !find_setting(&forwarder->scheme, "pmax", &zones->ceiling))
		return false;
	zones->occupancy = RTE_MAX(share(totals->cache_entries, node->cache_capacity),
	                           share(totals->cache_bytes, forwarder_cache_room(forwarder)));
	zones->is_led = is_pooled && forwarder->view->leader != forwarder->view->self;
	zones->threshold = zones->is_led ? NAN : scores->mean;
	zones->top_score = zones->is_led ? NAN : scores->top;
	return true;
}

const char *red_zones_name(const struct red_zones *zones)
{
	if (zones->occupancy < zones->low)
		return "open";
	return zones->occupancy < zones->high ? "rising" : "strict";
}

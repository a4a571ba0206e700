/* Every router stores what passes with one fixed probability. */
#include "cache/scheme.h"

static const struct scheme_setting table[] = {
	{"p", 0.5, 0, 1, "the probability that Data is stored", false}};

static bool on_data(struct station *station, const struct visit *visit __rte_unused)
{
	return random_chance(station->random) < station->settings[0];
}

const struct scheme scheme_prob = {
	.name = "prob",
	.summary = "store with a fixed probability",
	.settings = table,
	.setting_count = RTE_DIM(table),
	.on_data = on_data,
};

/* Leave Copy Everywhere: every router stores all that passes. It is what NFD does. */
#include "cache/scheme.h"

static bool on_data(struct station *station __rte_unused, const struct visit *visit __rte_unused)
{
	return true;
}

const struct scheme scheme_lce = {
	.name = "lce",
	.summary = "store every Data that passes",
	.on_data = on_data,
};

/* Edge caching: a router stores only what its own consumers asked for. */
#include "cache/scheme.h"

static bool on_data(struct station *station __rte_unused, const struct visit *visit)
{
	return visit->is_first;
}

const struct scheme scheme_edge = {
	.name = "edge",
	.summary = "store only at the consumer's own router",
	.cooperates = true,
	.on_data = on_data,
};

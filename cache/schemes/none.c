/* No caching: the baseline against which a cache's savings are measured. */
#include "cache/scheme.h"

static bool on_data(struct station *station __rte_unused, const struct visit *visit __rte_unused)
{
	return false;
}

const struct scheme scheme_none = {
	.name = "none",
	.summary = "store nothing",
	.on_data = on_data,
};

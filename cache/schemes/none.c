/* No caching: the baseline against which a cache's savings are measured. */
#include "cache/scheme.h"

static bool on_data(void *state __rte_unused, const struct arrival *arrival __rte_unused)
{
	return false;
}

const struct scheme scheme_none = {
	.name = "none",
	.summary = "store nothing",
	.on_data = on_data,
};

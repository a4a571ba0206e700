#include "cache/eviction.h"

#include "cache/eviction/policy.h"

const char *const eviction_names[EVICTIONS] = {[EVICT_LRU] = "lru",
                                               [EVICT_FIFO] = "fifo",
                                               [EVICT_RANDOM] = "random",
                                               [EVICT_PLFU] = "plfu",
                                               [EVICT_S3_FIFO] = "s3-fifo"};

const struct eviction_policy *const eviction_policies[EVICTIONS] = {
	[EVICT_FIFO] = &fifo_policy,
	[EVICT_RANDOM] = &random_policy,
	[EVICT_PLFU] = &plfu_policy,
	[EVICT_S3_FIFO] = &s3_fifo_policy,
};

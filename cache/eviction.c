#include "cache/eviction.h"

const char *const eviction_names[EVICTIONS] = {[EVICT_LRU] = "lru",
                                               [EVICT_FIFO] = "fifo",
                                               [EVICT_RANDOM] = "random",
                                               [EVICT_PLFU] = "plfu",
                                               [EVICT_S3_FIFO] = "s3-fifo"};

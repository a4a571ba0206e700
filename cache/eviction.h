/* Which entry a full store gives up. */
#pragma once

enum eviction {
	EVICT_LRU,
	EVICT_FIFO,
	EVICT_RANDOM,
	EVICT_PLFU,
	EVICT_S3_FIFO,
	EVICTIONS
};

extern const char *const eviction_names[EVICTIONS];

/*
 * Where memory comes from. Tables take a region once, when they are made; the control plane's small
 * objects come from the heap. Control thread only.
 */
#pragma once

#include "lookup/base/units.h"

/* Zeroed, it asks for ordinary memory on any NUMA node, and needs no EAL. */
struct placement {
	bool hugepages; /* Try the EAL's heap first. */
	bool bound;     /* Prefer `numa_node`. */
	int numa_node;
};

enum region_source {
	REGION_HEAP,
	REGION_MAPPED, /* Transparent hugepages. It costs nothing until it is touched. */
	REGION_EAL,    /* Reserved hugepages, which devices can reach. */
};

struct region {
	void *base; /* Zeroed, and aligned to a cache line. */
	size_t size;
	enum region_source source;
	void *block; /* On the heap, what holds it. */
};

bool region_reserve(struct region *region, size_t size, struct placement placement);
/* Makes the kernel back the region's first bytes now, so that a worker does not wait for it later.
 */
void region_touch(struct region *region, size_t size);
/* Accepts a zeroed region. */
void region_release(struct region *region);

/* These end the process when the heap is exhausted. Release with free(). */
__attribute__((returns_nonnull, malloc)) void *heap_zeroed(size_t size);
__attribute__((returns_nonnull, malloc)) void *heap_aligned(size_t size);
__attribute__((returns_nonnull)) void *heap_resize(void *block, size_t size);
__attribute__((returns_nonnull, malloc)) char *heap_text(const char *text);
__attribute__((returns_nonnull, malloc, format(printf, 1, 2))) char *heap_format(const char *format,
                                                                                 ...);

#include "lookup/base/memory.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include <numaif.h>
#include <rte_malloc.h>

#define HUGE_PAGE (2 * MIB)
/* Below this size, a huge page would waste more than it saves. */
#define SMALLEST_MAPPED (256 * KIB)

static void *map_huge_aligned(size_t size)
{
	uint8_t *mapped = mmap(NULL, size + HUGE_PAGE, PROT_READ | PROT_WRITE,
	                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	if (mapped == MAP_FAILED)
		return NULL;
	size_t lead = -(uintptr_t)mapped % HUGE_PAGE;

	if (lead > 0)
		munmap(mapped, lead);
	munmap(mapped + lead + size, HUGE_PAGE - lead);
	madvise(mapped + lead, size, MADV_HUGEPAGE);
	return mapped + lead;
}

/* A preference only: memory on another node is slower, not wrong. */
static void prefer_numa_node(const struct region *region, int numa_node)
{
	if (numa_node < 0 || numa_node >= 63)
		return;
	unsigned long nodes = 1UL << numa_node;

	mbind(region->base, region->size, MPOL_PREFERRED, &nodes, 64, 0);
}

bool region_reserve(struct region *region, size_t size, struct placement placement)
{
	if (size < SMALLEST_MAPPED) {
		/* Unlike aligned_alloc, calloc need not touch fresh pages to clear them. */
		uint8_t *block = heap_zeroed(RTE_ALIGN_CEIL(size, CACHE_LINE) + CACHE_LINE);

		*region = (struct region){block + -(uintptr_t)block % CACHE_LINE, size, REGION_HEAP,
		                          block};
		return true;
	}
	if (placement.hugepages) {
		int socket = placement.bound ? placement.numa_node : SOCKET_ID_ANY;

		*region = (struct region){rte_zmalloc_socket(NULL, size, CACHE_LINE, socket), size,
		                          REGION_EAL, NULL};
		if (region->base)
			return true;
	}
	size = RTE_ALIGN_CEIL(size, HUGE_PAGE);
	*region = (struct region){map_huge_aligned(size), size, REGION_MAPPED, NULL};
	if (region->base && placement.bound)
		prefer_numa_node(region, placement.numa_node);
	return region->base != NULL;
}

void region_touch(struct region *region, size_t size)
{
	volatile uint8_t *bytes = region->base;

	for (size_t at = 0; region->source != REGION_EAL && at < size && at < region->size;
	     at += 4 * KIB)
		bytes[at] = bytes[at];
}

void region_release(struct region *region)
{
	if (region->source == REGION_HEAP)
		free(region->block);
	else if (region->source == REGION_EAL)
		rte_free(region->base);
	else if (region->base)
		munmap(region->base, region->size);
	*region = (struct region){0};
}

static void *or_die(void *block)
{
	if (!block) {
		fputs("larder: out of memory\n", stderr);
		abort();
	}
	return block;
}

void *heap_zeroed(size_t size)
{
	return or_die(calloc(1, size ? size : 1));
}

void *heap_aligned(size_t size)
{
	size = RTE_ALIGN_CEIL(size ? size : 1, CACHE_LINE);
	return memset(or_die(aligned_alloc(CACHE_LINE, size)), 0, size);
}

void *heap_resize(void *block, size_t size)
{
	return or_die(realloc(block, size ? size : 1));
}

char *heap_text(const char *text)
{
	return or_die(strdup(text));
}

char *heap_format(const char *format, ...)
{
	va_list arguments;
	char *text;

	va_start(arguments, format);
	int length = vasprintf(&text, format, arguments);

	va_end(arguments);
	return or_die(length < 0 ? NULL : text);
}

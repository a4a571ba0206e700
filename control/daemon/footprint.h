/*
 * The memory that a configuration takes once traffic has filled its tables, and whether a machine
 * has it. Tables are only address space until they fill, so without this a daemon that is too large
 * would start, and be killed hours later. Control thread only.
 *
 * Not counted: routes that are added later, captures, and what waits for streams that read slowly.
 */
#pragma once

#include "control/config/config.h"

/* In bytes. */
struct footprint {
	size_t buffers;  /* With the EAL's own records. Hugepages are used only if these fit. */
	size_t store;    /* All workers' Data. */
	size_t tables;   /* The workers' other tables, which may be on hugepages too. */
	size_t ordinary; /* What is never on hugepages. */
	size_t unbacked; /* Address space beyond all those. */
	size_t workers;
};

struct footprint footprint_of(const struct config *config);

/* All that may be on hugepages. */
static inline size_t footprint_huge(const struct footprint *footprint)
{
	return footprint->buffers + footprint->store + footprint->tables;
}

static inline size_t footprint_total(const struct footprint *footprint)
{
	return footprint_huge(footprint) + footprint->ordinary;
}

enum fit {
	FIT_WELL,
	FIT_NOT_NOW,  /* Other processes hold some of what it will need. */
	FIT_NOT_FULL, /* It can start, and would be killed as its tables fill. */
	FIT_NEVER,
};

struct fitting {
	enum fit fit;
	/* Unless it fits well: the need and the bound, and a command that lifts it or "". */
	struct error why;
	char command[128];
};

/* For this process on the machine at `root` (see machine.h), with so many bytes of hugepages. */
struct fitting footprint_fit(const struct footprint *footprint, const char *root,
                             uint64_t hugepages);

/* How many buffers of each size the workers of a NUMA node share. */
size_t footprint_small_buffers(size_t workers);
size_t footprint_large_buffers(size_t workers);

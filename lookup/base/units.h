/*
 * Time, sizes and the small compiler vocabulary that every folder shares.
 *
 * A node's time is a count of nanoseconds from an origin that its driver chooses.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <rte_branch_prediction.h>
#include <rte_common.h>

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_SECOND UINT64_C(1000000000)
/* The deadline of something that has nothing to wait for. */
#define NEVER_NS UINT64_MAX

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)
#define CACHE_LINE ((size_t)64)

/*
 * A field with one writer, which other threads read for its own sake and not as a signal that
 * other memory is ready. Both compile to a plain move.
 */
#define RELAXED_LOAD(field) __atomic_load_n(&(field), __ATOMIC_RELAXED)
#define RELAXED_STORE(field, value) __atomic_store_n(&(field), (value), __ATOMIC_RELAXED)
#define RELAXED_ADD(field, amount) RELAXED_STORE(field, (field) + (amount))

/* Maps 32 uniform bits onto [0, range) without a division. It preserves order. */
static inline uint32_t scale32(uint32_t bits, uint32_t range)
{
	return (uint32_t)(((uint64_t)bits * range) >> 32);
}

/* For qsort and bsearch. */
static inline int compare_uint64(const void *left, const void *right)
{
	uint64_t a = *(const uint64_t *)left;
	uint64_t b = *(const uint64_t *)right;

	return (a > b) - (a < b);
}

static inline void prefetch(const void *at)
{
	__builtin_prefetch(at);
}

/* Prefetches every line of [from, to), counted in bytes from a start aligned to a line. */
static inline void prefetch_lines(const void *start, size_t from, size_t to)
{
	for (size_t at = from; at < to; at += CACHE_LINE)
		prefetch((const uint8_t *)start + at);
}

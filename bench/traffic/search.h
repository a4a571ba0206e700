/*
 * Chooses the rates of a search for throughput, as in RFC 2544 section 26.1: the highest at which a
 * trial passes. It doubles or halves until it has one that passes and one that fails, and then
 * bisects. A plain value, which starts with `rate` and `precision` set.
 */
#pragma once

#include <stdbool.h>

#define SEARCH_LEAST_RATE 1.0
#define SEARCH_MOST_RATE 1e9

struct search {
	double rate;      /* Of the next trial. */
	double precision; /* It ends when the two below differ by no more than this share. */
	double passed;    /* The highest rate that has, or 0. */
	double failed;    /* The lowest rate that has, or 0. */
};

/* Takes the verdict on `rate`, and returns whether another trial is needed. */
bool search_step(struct search *search, bool has_passed);

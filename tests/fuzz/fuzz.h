/*
 * What every fuzz target has. A target checks with cmocka's assertions, which abort here. It keeps
 * nothing from one input to the next, so that one file shows a fault again.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/uri.h"

/* Each target defines it. The input has no slack after it. */
void fuzz_one(struct name input);
/* A target whose seeds are not all files defines it, and gives each seed to `sow`. */
void fuzz_seeds(void);

/* Writes a seed, and frees the writer. */
void sow(struct tlv_writer *seed);

/* A copy with exactly TLV_SLACK bytes of `filler` after it. The caller frees it. */
uint8_t *copy_with_slack(struct name bytes, uint8_t filler);

/* A refusal gives a reason: one line of UTF-8 that a terminal only shows. */
void assert_explained(const struct error *error);
void assert_same(struct name actual, struct name expected);
/* A valid name's URI is plain text, and reads back as the name. */
void assert_uri_reads_back(struct name name);

/* A byte of a step's value, or 0 past its end. */
static inline unsigned byte_of(const struct tlv *step, size_t index)
{
	return index < step->length ? step->value[index] : 0;
}

/* The input of a target that has state is a list of steps, each a TLV element. */
static inline bool take_step(struct name *input, struct tlv *step)
{
	const uint8_t *end = input->bytes + input->size;
	const uint8_t *next = tlv_read(input->bytes, end, step);

	if (next)
		*input = (struct name){next, end - next};
	return next != NULL;
}

#define PUT_STEP(out, type, ...) \
	tlv_write(out, type, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

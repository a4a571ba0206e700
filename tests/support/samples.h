/* Bytes, names and seeded choices for the tests of tables and codecs. */
#pragma once

#include "tests/support/check.h"

/* Larder has a fail() of its own. */
#undef fail

#include "lookup/base/random.h"
#include "lookup/name.h"

extern const struct hash_key sample_key;

/*
 * These give bytes that last for the next SAMPLES_KEPT calls. Exactly TLV_SLACK readable bytes,
 * which differ from call to call, follow them: a longer over-read faults in any build.
 */
#define SAMPLES_KEPT 32
struct name sample_copy(const void *bytes, size_t size);
/* Spaces are ignored, and "AA*3" is AAAAAA. */
struct name sample_hex(const char *hex);
__attribute__((format(printf, 1, 2))) struct name sample_name(const char *uri_format, ...);

struct hashed_name sample_hashed(struct name name);
void assert_same_bytes(struct name actual, struct name expected);

static inline uint32_t random_below(struct random *random, size_t bound)
{
	return scale32((uint32_t)random_next(random), (uint32_t)bound);
}

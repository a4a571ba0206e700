/*
 * The lab's packets. A name is its origin's first prefix, the item in decimal, and a segment.
 * Content follows from the name, so a consumer can check every byte.
 */
#pragma once

#include "bench/lab/workload.h"
#include "dataplane/wire/lp.h"

/* The longest prefix that the lab takes, and then the longest name, Interest and Data. */
#define CONTENT_MAX_PREFIX 512
#define CONTENT_MAX_NAME (CONTENT_MAX_PREFIX + 18)
#define CONTENT_MAX_INTEREST (CONTENT_MAX_NAME + 32)
#define CONTENT_MAX_DATA (WORKLOAD_MAX_CONTENT + CONTENT_MAX_NAME + 24)

/* These write at `at`, and return the size. */
size_t content_put_name(uint8_t *at, struct name prefix, uint32_t item, uint32_t segment);
size_t content_put_interest(uint8_t *at, struct name name, uint32_t nonce, unsigned lifetime_ms);
size_t content_put_data(uint8_t *at, struct name name, size_t content_size);

size_t content_data_size(struct name name, size_t content_size);
/* Of a name that content_put_name wrote. */
uint32_t content_item(struct name name);

/* What a router sent to a consumer or an origin. It borrows the frame. */
struct delivered {
	const uint8_t *wire;
	size_t size;
	struct name name;
	bool is_nack;
};

bool content_read(const uint8_t *frame, size_t size, struct delivered *delivered);

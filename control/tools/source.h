/*
 * The bytes that put serves, as they were when it started. One thread.
 *
 * A file is read once for a checksum of each block, and again as segments are wanted, so a change
 * is caught whatever its timestamps say. What cannot be read twice is copied to a nameless file.
 */
#pragma once

#include "control/text/quote.h"
#include "lookup/base/error.h"
#include "lookup/name.h"

struct source {
	struct quoted label;
	int fd;
	uint64_t size;
	size_t segment_size, block_size; /* A block is a whole number of segments. */
	struct hash_key key;
	struct tlv_writer checksums;
	uint8_t *block;
	uint64_t block_number; /* Of what `block` holds. */
};

/* `path` is NULL for standard input. Close the source even if this fails. */
bool source_open(struct source *source, const char *path, size_t segment_size, struct error *error);
void source_close(struct source *source);

/* An empty source has one segment, which is empty. */
uint64_t source_segments(const struct source *source);
/* The content lasts until the next call. Fails if the file no longer holds what it did. */
bool source_read(struct source *source, uint64_t segment, struct tlv *content, struct error *error);

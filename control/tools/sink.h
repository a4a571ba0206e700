/*
 * Where get writes. One thread. A regular file is written under another name, or under none, and
 * takes its place only when it is whole. Standard output, pipes and devices are written directly.
 */
#pragma once

#include "control/text/quote.h"
#include "lookup/base/error.h"
#include "lookup/tlv.h"

struct sink {
	struct quoted label;
	int fd;
	char *path;      /* The file to make or replace, or NULL when writing directly. */
	char *temporary; /* A name beside it. */
	bool is_named;   /* The temporary name exists. */
	struct tlv_writer buffer;
};

/* `path` is NULL for standard output. Close the sink even if this fails. */
bool sink_open(struct sink *sink, const char *path, struct error *error);
bool sink_write(struct sink *sink, const void *bytes, size_t size, struct error *error);
bool sink_commit(struct sink *sink, struct error *error);
/* Discards a file that was not committed. */
void sink_close(struct sink *sink);

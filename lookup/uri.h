/*
 * Names as text, in the NDN URI scheme. A URI written here holds only printable ASCII, with no
 * space, quote or angle bracket, whatever bytes the name has.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/name.h"

/* Room for the URI of any name of `size` bytes, with its NUL. */
#define URI_ROOM(size) (5 * (size_t)(size) + 2 + TLV_SLACK)

/*
 * Writes a valid name as ndn-cxx prints it by default (/video/v=3/seg=0), and returns its length.
 * The name has TLV_SLACK after it. Any thread.
 */
size_t uri_format(struct name name, char *text);

/* The same, on the heap, for a name that may have no slack. The caller frees it. */
char *uri_text(struct name name);

/* Appends the components to `name`. Accepts both seg=0 and 50=%00, with or without "ndn:". */
bool uri_parse(const char *text, struct tlv_writer *name, struct error *error);

static inline bool uri_is_unreserved(uint8_t byte)
{
	/* Letters, digits and -._~, as one bit for each byte value. */
	static const uint64_t members[4] = {UINT64_C(0x03ff600000000000),
	                                    UINT64_C(0x47fffffe87fffffe)};

	return members[byte / 64] >> (byte % 64) & 1;
}

/* Whether a component's URI could begin with this text as part of its type, before the =. */
bool uri_may_begin_type(const char *text, size_t size);

static inline struct name written_name(const struct tlv_writer *writer)
{
	return (struct name){writer->bytes, writer->size};
}

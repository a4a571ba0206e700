/*
 * Names as text, in the NDN URI scheme. A URI written here holds only printable ASCII, with no
 * space, quote or angle bracket, whatever bytes the name has.
 */
#pragma once

#include "lookup/base/error.h"
#include "lookup/name.h"

/* Room for the URI of any name of `size` bytes, with its NUL. */
#define URI_ROOM(size) (5 * (size_t)(size) + 2)

/*
 * Writes a valid name as ndn-cxx prints it by default (/video/v=3/seg=0), and returns its length.
 * Any thread.
 */
size_t uri_format(struct name name, char *text);

/* The same, on the heap. The caller frees it. */
char *uri_text(struct name name);

/* Appends the components to `name`. Accepts both seg=0 and 50=%00, with or without "ndn:". */
bool uri_parse(const char *text, struct tlv_writer *name, struct error *error);

static inline struct name written_name(const struct tlv_writer *writer)
{
	return (struct name){writer->bytes, writer->size};
}

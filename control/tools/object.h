/*
 * The conventions that the tools share with ndn-tools. An object's segments are named
 * PREFIX/v=VERSION/seg=NUMBER, and Data under PREFIX/32=metadata holds the newest versioned name
 * (Realtime Data Retrieval). Any thread. Results borrow their arguments.
 */
#pragma once

#include "control/text/quote.h"
#include "dataplane/wire/packet.h"
#include "lookup/uri.h"

/* It leaves room in a packet for the components that the tools add, and for content. */
#define OBJECT_MAX_NAME_SIZE 2048

/* Reads a name from the command line. */
bool object_parse_name(const char *uri, struct tlv_writer *name, struct error *error);

struct quoted object_quote_name(struct name name);
/* For arguments to printf. The result lasts until the end of the statement. */
#define NAME_TEXT(name) (object_quote_name(name).text)

/* Whether `name` is `prefix` and one more component, which is a number of the given type. */
bool object_number_after(struct name name, struct name prefix, uint32_t type, uint64_t *number);
/* The name less its last component if that is a version, and otherwise all of it. */
struct name object_unversioned(struct name name);

/* Each replaces what `out` holds. */
void object_segment_name(struct tlv_writer *out, struct name versioned, uint64_t segment);
void object_metadata_name(struct tlv_writer *out, struct name prefix);

/* The Content of parsed Data. */
struct tlv object_content(const struct packet *data);

enum signature_check {
	SIGNATURE_GOOD,
	SIGNATURE_WRONG,
	SIGNATURE_UNCHECKED, /* Any type but DigestSha256 needs a key and a trust policy. */
};

enum signature_check object_check_signature(const struct packet *data);

/* "no route" and the like. */
const char *object_nack_text(uint8_t reason);

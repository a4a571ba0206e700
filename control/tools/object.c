#include "control/tools/object.h"

#include <stdlib.h>

#include "dataplane/wire/build.h"

bool object_parse_name(const char *uri, struct tlv_writer *name, struct error *error)
{
	if (!uri_parse(uri, name, error))
		return fail_at(error, "name %s", QUOTE(uri));
	return name->size <= OBJECT_MAX_NAME_SIZE ||
	       fail(error, "name %s: it takes %zu bytes, and the limit is %d", QUOTE(uri),
	            name->size, OBJECT_MAX_NAME_SIZE);
}

struct quoted object_quote_name(struct name name)
{
	char *uri = uri_text(name);
	struct quoted quoted = quote_path(uri);

	free(uri);
	return quoted;
}

bool object_number_after(struct name name, struct name prefix, uint32_t type, uint64_t *number)
{
	struct tlv component = {0};

	return name.size > prefix.size && name_starts_with(name, prefix) &&
	       tlv_read(name.bytes + prefix.size, name.bytes + name.size, &component) ==
	               name.bytes + name.size &&
	       component.type == type && tlv_integer(&component, number);
}

struct name object_unversioned(struct name name)
{
	uint64_t version;

	if (name.size == 0)
		return name;
	struct name parent = name_prefix(name, name_depth(name) - 1);

	return object_number_after(name, parent, COMPONENT_VERSION, &version) ? parent : name;
}

void object_segment_name(struct tlv_writer *out, struct name versioned, uint64_t segment)
{
	out->size = 0;
	tlv_write_bytes(out, versioned.bytes, versioned.size);
	tlv_write_integer(out, COMPONENT_SEGMENT, segment);
}

void object_metadata_name(struct tlv_writer *out, struct name prefix)
{
	out->size = 0;
	tlv_write_bytes(out, prefix.bytes, prefix.size);
	tlv_write_text(out, COMPONENT_KEYWORD, "metadata");
}

struct tlv object_content(const struct packet *data)
{
	return (struct tlv){TLV_CONTENT, data->content_size, data->link.payload + data->content_at};
}

enum signature_check object_check_signature(const struct packet *data)
{
	struct tlv whole;
	struct tlv info;
	struct tlv type;
	struct tlv value;
	uint64_t number;
	uint8_t digest[DIGEST_SIZE];

	if (!tlv_read(data->link.payload, data->link.payload + data->link.payload_size, &whole) ||
	    !tlv_find(&whole, TLV_SIGNATURE_INFO, &info) ||
	    !tlv_find(&whole, TLV_SIGNATURE_VALUE, &value) ||
	    !tlv_find(&info, TLV_SIGNATURE_TYPE, &type) || !tlv_integer(&type, &number))
		return SIGNATURE_WRONG;
	if (number != SIGNATURE_DIGEST_SHA256)
		return SIGNATURE_UNCHECKED;
	packet_digest(whole.value, tlv_end(&info) - whole.value, digest);
	return value.length == DIGEST_SIZE && memcmp(value.value, digest, DIGEST_SIZE) == 0
	               ? SIGNATURE_GOOD
	               : SIGNATURE_WRONG;
}

const char *object_nack_text(uint8_t reason)
{
	switch (reason) {
	case NACK_CONGESTION:
		return "congestion";
	case NACK_DUPLICATE:
		return "duplicate";
	case NACK_NO_ROUTE:
		return "no route";
	default:
		return "refused";
	}
}

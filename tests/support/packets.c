#include "tests/support/packets.h"

#include "lookup/uri.h"
#include "tests/support/check.h"

struct wire wire_copy(const void *bytes, size_t size)
{
	struct wire wire = {.size = size};

	assert_in_range(size, 0, FRAME_LARGE_SIZE);
	if (size > 0)
		memcpy(wire.bytes, bytes, size);
	return wire;
}

struct wire wire_take(struct tlv_writer *writer)
{
	struct wire wire = wire_copy(writer->bytes, writer->size);

	tlv_writer_free(writer);
	return wire;
}

struct wire wire_name(const char *uri)
{
	struct tlv_writer name = {0};
	struct error error;

	if (!uri_parse(uri, &name, &error))
		fail_msg("%s", error.text);
	return wire_take(&name);
}

struct wire wire_interest(const struct test_interest *interest)
{
	struct wire name = wire_name(interest->name);
	struct wire hint = wire_name(interest->hint ? interest->hint : "/");
	struct tlv_writer out = {0};

	if (interest->digest_of) {
		uint8_t digest[DIGEST_SIZE];

		packet_digest(interest->digest_of->bytes, interest->digest_of->size, digest);
		tlv_put(name.bytes + name.size, COMPONENT_IMPLICIT_DIGEST, digest, DIGEST_SIZE);
		name.size += tlv_size(COMPONENT_IMPLICIT_DIGEST, DIGEST_SIZE);
	}
	build_interest(&out, &(struct interest_plan){.name = as_name(&name),
	                                             .selectors = interest->selectors,
	                                             .nonce = interest->nonce,
	                                             .lifetime_ms = interest->lifetime_ms,
	                                             .hop_limit = interest->hop_limit,
	                                             .hint = as_name(&hint)});
	return wire_take(&out);
}

struct wire wire_data(const struct test_data *data)
{
	struct wire name = wire_name(data->name);
	uint8_t content[FRAME_LARGE_SIZE];
	struct data_plan plan = {.name = as_name(&name),
	                         .freshness_ms = data->freshness_ms,
	                         .content = content,
	                         .content_size = 1};
	struct tlv_writer out = {0};

	/* The period is prime, so that pieces out of order do not look alike. */
	for (size_t i = 0; i <= data->size; i++)
		content[i] = (uint8_t)(i % 251 + data->salt);
	build_data(&out, &plan);
	if (data->size <= out.size)
		return wire_take(&out);
	plan.content_size += data->size - out.size;
	do {
		out.size = 0;
		build_data(&out, &plan);
		plan.content_size--;
	} while (out.size > data->size);
	return wire_take(&out);
}

struct wire wire_linked(struct wire packet, const struct lp_fields *fields)
{
	struct tlv_writer out = {0};

	tlv_write_bytes(&out, packet.bytes, packet.size);
	build_link_header(&out, 0, fields);
	return wire_take(&out);
}

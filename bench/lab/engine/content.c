#include "bench/lab/engine/content.h"

#include "dataplane/wire/packet.h"

/* ndn-cxx's NullSignature. Forwarders verify nothing, and signing would be a third of a run's time.
 */
static const uint8_t null_signature[] = {TLV_SIGNATURE_INFO,  3, TLV_SIGNATURE_TYPE, 1, 200,
                                         TLV_SIGNATURE_VALUE, 0};

size_t content_put_name(uint8_t *at, struct name prefix, uint32_t item, uint32_t segment)
{
	uint8_t digits[10];
	uint8_t *first = digits + sizeof(digits);
	uint8_t *end = prefix.size > 0 ? mempcpy(at, prefix.bytes, prefix.size) : at;

	do
		*--first = '0' + item % 10;
	while ((item /= 10) > 0);
	end = tlv_put(end, COMPONENT_GENERIC, first, digits + sizeof(digits) - first);
	return tlv_put_integer(end, COMPONENT_SEGMENT, segment) - at;
}

uint32_t content_item(struct name name)
{
	const uint8_t *component = name.bytes + name_prefix(name, name_depth(name) - 2).size;
	uint32_t item = 0;

	for (unsigned i = 0; i < component[1]; i++)
		item = 10 * item + (component[2 + i] - '0');
	return item;
}

size_t content_put_interest(uint8_t *at, struct name name, uint32_t nonce, unsigned lifetime_ms)
{
	size_t length = tlv_size(TLV_NAME, name.size) + tlv_size(TLV_NONCE, sizeof(nonce)) +
	                tlv_size(TLV_INTEREST_LIFETIME, tlv_integer_size(lifetime_ms));
	uint8_t *end =
		tlv_put(tlv_put_header(at, TLV_INTEREST, length), TLV_NAME, name.bytes, name.size);

	end = tlv_put(end, TLV_NONCE, &nonce, sizeof(nonce));
	return tlv_put_integer(end, TLV_INTEREST_LIFETIME, lifetime_ms) - at;
}

static size_t data_length(struct name name, size_t content_size)
{
	return tlv_size(TLV_NAME, name.size) + tlv_size(TLV_CONTENT, content_size) +
	       sizeof(null_signature);
}

size_t content_data_size(struct name name, size_t content_size)
{
	return tlv_size(TLV_DATA, data_length(name, content_size));
}

size_t content_put_data(uint8_t *at, struct name name, size_t content_size)
{
	uint64_t mark = name_stable_hash(name);
	uint8_t *end = tlv_put_header(at, TLV_DATA, data_length(name, content_size));

	end = tlv_put_header(tlv_put(end, TLV_NAME, name.bytes, name.size), TLV_CONTENT,
	                     content_size);
	memset(end, (int)(mark >> 56), content_size);
	memcpy(end, &mark, RTE_MIN(content_size, sizeof(mark)));
	return (uint8_t *)mempcpy(end + content_size, null_signature, sizeof(null_signature)) - at;
}

bool content_read(const uint8_t *frame, size_t size, struct delivered *delivered)
{
	struct lp_frame link = {.payload = frame, .payload_size = size};
	struct tlv packet;
	struct tlv name;

	if (frame[0] == LP_PACKET &&
	    !(tlv_read(frame, frame + size, &packet) && lp_parse(&packet, &link) && link.payload))
		return false;
	if (!tlv_read(link.payload, frame + size, &packet) ||
	    !tlv_read(packet.value, tlv_end(&packet), &name))
		return false;
	*delivered = (struct delivered){link.payload,
	                                link.payload_size,
	                                {name.value, name.length},
	                                link.fields.nack_reason != 0};
	return true;
}

#include "dataplane/wire/build.h"

void build_interest(struct tlv_writer *out, const struct interest_plan *plan)
{
	size_t start = out->size;

	tlv_write(out, TLV_NAME, plan->name.bytes, plan->name.size);
	if (plan->selectors & CAN_BE_PREFIX)
		tlv_write(out, TLV_CAN_BE_PREFIX, NULL, 0);
	if (plan->selectors & MUST_BE_FRESH)
		tlv_write(out, TLV_MUST_BE_FRESH, NULL, 0);
	if (plan->hint.size > 0) {
		size_t hint = out->size;

		tlv_write(out, TLV_NAME, plan->hint.bytes, plan->hint.size);
		tlv_wrap(out, hint, TLV_FORWARDING_HINT);
	}
	tlv_write(out, TLV_NONCE, &plan->nonce, sizeof(plan->nonce));
	if (plan->lifetime_ms)
		tlv_write_integer(out, TLV_INTEREST_LIFETIME, plan->lifetime_ms);
	if (plan->hop_limit)
		tlv_write_integer(out, TLV_HOP_LIMIT, plan->hop_limit);
	tlv_wrap(out, start, TLV_INTEREST);
}

static void write_meta_info(struct tlv_writer *out, const struct data_plan *plan)
{
	size_t start = out->size;

	if (plan->content_type)
		tlv_write_integer(out, TLV_CONTENT_TYPE, plan->content_type);
	if (plan->freshness_ms)
		tlv_write_integer(out, TLV_FRESHNESS_PERIOD, plan->freshness_ms);
	if (plan->final_block.size > 0)
		tlv_write(out, TLV_FINAL_BLOCK_ID, plan->final_block.bytes, plan->final_block.size);
	if (out->size > start)
		tlv_wrap(out, start, TLV_META_INFO);
}

void build_data(struct tlv_writer *out, const struct data_plan *plan)
{
	size_t start = out->size;
	uint8_t digest[DIGEST_SIZE];

	tlv_write(out, TLV_NAME, plan->name.bytes, plan->name.size);
	write_meta_info(out, plan);
	tlv_write(out, TLV_CONTENT, plan->content, plan->content_size);

	size_t signature_info = out->size;

	tlv_write_integer(out, TLV_SIGNATURE_TYPE, SIGNATURE_DIGEST_SHA256);
	tlv_wrap(out, signature_info, TLV_SIGNATURE_INFO);
	packet_digest(out->bytes + start, out->size - start, digest);
	tlv_write(out, TLV_SIGNATURE_VALUE, digest, sizeof(digest));
	tlv_wrap(out, start, TLV_DATA);
}

void build_link_header(struct tlv_writer *out, size_t start, const struct lp_fields *fields)
{
	uint8_t header[LP_MAX_HEADER];
	size_t packet_size = out->size - start;
	size_t header_size = lp_put_header(header, fields, NULL, packet_size);

	tlv_write_bytes(out, header, header_size);
	memmove(out->bytes + start + header_size, out->bytes + start, packet_size);
	memcpy(out->bytes + start, header, header_size);
}
